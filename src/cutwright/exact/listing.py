"""Try every point of a small Statement, in the user's own numbers.

Floats give each point a value that it cannot pass. The points are then recounted exactly, the most
promising first, until the rest cannot matter.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutwright.modelling.part_rules import Capacity, Filled
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Group, Soft, Statement
from cutwright.modelling.terms import Pairwise, Terms
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.partitions import canonical

AT_ONCE, AT_LAST = 1e7, 3e8
"""Points times terms: what takes less time than loading a search, and what a proof is worth."""

MOST_POINTS, ENTRIES_AT_ONCE = 2**21, 2**19

MOST_RECOUNTS = 5000
"""Beyond those asked for. Only a model whose values floats cannot tell apart needs more."""

EPSILON = 2.0**-52


class Listing(NamedTuple):
    points: list[Array]
    """Feasible, and best first."""
    bound: Fraction | None
    """On every feasible point; None if there is none."""
    complete: bool
    """Whether no other point beats the last of `points`."""


class _Wheel(NamedTuple):
    """Some variables, and a row for each way to set them."""

    variables: Array
    values: Array


def fits(statement: Statement, work: float) -> bool:
    if statement.n > 1000:
        return False
    factored = sum(terms.size for terms in statement.objective if isinstance(terms, Pairwise))
    per_part = statement.n * statement.parts
    count = math.prod(map(_ways, statement.groups))
    count *= math.prod(len(_domain(statement, i)) for i in _ungrouped(statement))
    return count <= MOST_POINTS and count * (statement.size + factored + per_part) <= work


def best(statement: Statement, count: int, stopped: Callable[[], bool]) -> Listing:
    """The `count` best points. A cut and its mirror image count as one."""
    wheels = list(_wheels(statement))
    hopes = _hopes(statement, wheels, stopped)
    if hopes is None:
        return Listing([], statement.tightened(statement.ideal), False)
    sense, kept = statement.sense, dict[bytes, tuple[Fraction, Array]]()
    ranked: list[tuple[Fraction, Array]] = []
    order = np.argsort(-hopes, kind="stable")[: np.count_nonzero(hopes > -np.inf)]
    for tried, number in enumerate(order):
        rest = statement.tightened(statement.constant + sense * Fraction(hopes[number]))
        complete = len(ranked) == count and statement.settles(ranked[-1][1], ranked[-1][0], rest)
        if complete or tried > 2 * count + MOST_RECOUNTS or (tried > count and stopped()):
            return _listing(statement, ranked, rest, complete)
        (point,) = _points(statement, wheels, np.array([number]))
        key = answer_key(statement, point)
        if key not in kept and not statement.broken(point):
            kept[key] = statement.exact_value(point), point
            ranked = sorted([*ranked, kept[key]], key=lambda pair: -sense * pair[0])[:count]
    return _listing(statement, ranked, None, not statement.blur)


def answer_key(statement: Statement, point: Array) -> bytes:
    """Equal for two points that are the same answer."""
    if statement.parts:
        return canonical(point, statement.parts, statement.pinned_parts).tobytes()
    return (point ^ point[:1] if statement.mirrors else point).tobytes()


def _listing(
    statement: Statement, ranked: list[tuple[Fraction, Array]], rest: Fraction | None, done: bool
) -> Listing:
    blurred = [value + statement.sense * 2 * Fraction(statement.blur) for value, _ in ranked[:1]]
    bounds = blurred if rest is None else [*blurred, rest]
    bound = max(bounds, key=lambda bound: statement.sense * bound, default=None)
    return Listing([point for _, point in ranked], bound, done)


def _ways(group: Group) -> int:
    items, options = map(int, group.variables.shape)
    return int(options**items) if group.kind == "choice" else math.perm(options, items)


def _ungrouped(statement: Statement) -> list[int]:
    grouped = {i for group in statement.groups for i in group.variables.ravel().tolist()}
    return [i for i in range(statement.n) if i not in grouped]


def _domain(statement: Statement, i: int) -> range:
    variables = statement.variables
    return range(int(variables.low[i]), int(variables.high[i]) + 1, 2 if variables.spin[i] else 1)


def _wheels(statement: Statement) -> Iterator[_Wheel]:
    for i in _ungrouped(statement):
        yield _Wheel(np.array([i]), np.array(_domain(statement, i), np.int64)[:, None])
    for kind, variables in statement.groups:
        (items, options), one = variables.shape, np.eye(variables.shape[1], dtype=np.int8)
        if kind == "choice":
            yield from (_Wheel(row, one) for row in variables)
        else:
            picks = np.array(list(itertools.permutations(range(options), items)), np.intp)
            yield _Wheel(variables.ravel(), one[picks].reshape(len(picks), variables.size))


def _points(statement: Statement, wheels: list[_Wheel], numbers: Array) -> Array:
    points: Array = np.zeros((len(numbers), statement.n), np.bool_ if statement.sided else np.int64)
    for variables, values in wheels:
        numbers, turn = np.divmod(numbers, len(values))
        points[:, variables] = values[turn]
    return points


def _hopes(
    statement: Statement, wheels: list[_Wheel], stopped: Callable[[], bool]
) -> Floats | None:
    """For each point, the most that it can gain; minus infinity if it is surely infeasible."""
    objective = [t.expanded() if isinstance(t, Pairwise) else t for t in statement.objective]
    hopes = np.empty(math.prod(len(wheel.values) for wheel in wheels))
    batch = ENTRIES_AT_ONCE // (statement.size + sum(len(t.weights) for t in objective) + 1) + 1
    for first in range(0, len(hopes), batch):
        if first and stopped():
            return None
        points = _points(statement, wheels, np.arange(first, min(first + batch, len(hopes))))
        hopes[first : first + batch] = _hope(statement, objective, points)
    return hopes


def _hope(statement: Statement, objective: Sequence[Terms], points: Array) -> Floats:
    gain, own, count = np.zeros(len(points)), np.zeros(len(points)), 8
    for terms in (terms for terms in objective if not isinstance(terms, Pairwise)):
        amounts = terms.multipliers(points) * terms.weights.astype(np.float64)
        gain += statement.sense * amounts.sum(axis=1)
        own += np.abs(amounts).sum(axis=1)
        count += len(terms.weights)
    for rows, soft in statement.soft_rows():
        cost = _least_cost(rows, soft, points)
        gain, own, count = gain - cost, own + cost, count + len(rows)
    return np.where(_may_hold(statement, points), gain + count * EPSILON * own, -np.inf)


def _first_of_renamings(statement: Statement, points: Array) -> Cut:
    """Whether the parts without a pin appear in order. True for any model but such a cut."""
    if not statement.parts:
        return np.ones(len(points), np.bool_)
    free = ~np.isin(np.arange(statement.parts), statement.pinned_parts)
    highest = np.maximum.accumulate((np.cumsum(free) * free).take(points), axis=1)
    return np.asarray((np.diff(highest, axis=1, prepend=0) <= 1).all(axis=1))


def _may_hold(statement: Statement, points: Array) -> Cut:
    holds = _first_of_renamings(statement, points)
    for rule in statement.hard_rules:
        if rule.rows is not None:
            holds &= ~_outside(rule.rows, points).any(axis=1)
        for part in range(statement.parts if rule.each is not None else 0):
            if isinstance(rule.each, Capacity):
                holds &= ~_outside(rule.each.row, points == part)[:, 0]
            elif isinstance(rule.each, Filled):
                holds &= (points == part).any(axis=1)
        for variable, inside in rule.pins:
            holds &= points[:, variable] == inside
        for a, b, apart in rule.ties:
            holds &= (points[:, a] != points[:, b]) == apart
    return holds


def _row_sums(rows: Rows, amounts: Floats) -> Floats:
    cells = np.arange(len(amounts))[:, None] * len(rows) + rows.row
    sums = np.bincount(cells.ravel(), amounts.ravel(), len(amounts) * len(rows))
    return sums.reshape(len(amounts), len(rows)).astype(np.float64)


def _outside(rows: Rows, points: Array) -> Cut:
    weights, low, high, _, _ = rows.scaled
    loads = _row_sums(rows, rows.terms.multipliers(points) * weights)
    return np.asarray((loads < low) | (loads > high))


def _least_cost(rows: Rows, soft: Soft, points: Array) -> Floats:
    amounts = rows.terms.multipliers(points) * rows.terms.weights
    loads, own = _row_sums(rows, amounts), _row_sums(rows, np.abs(amounts))
    excess = np.maximum(rows.low - loads, loads - rows.high) * (1 - 4 * EPSILON)
    excess = np.maximum(excess - (len(rows.row) + 2) * EPSILON * own, 0)
    costs: Floats = (soft.weight * (excess * _outside(rows, points)) ** soft.power).sum(axis=1)
    return costs
