"""One penalty `weight * (sizes @ x - total) ** 2` over most variables, perhaps with slack bits."""

from dataclasses import replace

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.reductions.structure.penalties_form import EQUAL, Form
from cutwright.reductions.structure.penalties_survey import Survey
from cutwright.reductions.views import View
from cutwright.support.arrays import Cut, Floats, Indices

DENSITY = 0.25
"""A square over half of the variables couples this share of all pairs."""

COMPLETE = 0.9
"""It couples all of its own pairs, but for the few in which the objective cancels it."""

LARGEST, SAMPLE = 2000, 200
"""The middle size is sought among the whole numbers up to `LARGEST`, on so many variables."""

FIT = 0.12
"""Sizes lie this close to whole numbers, as a root mean square. Random ones lie 0.29 away."""

DOMINANCE = 2.0
"""An item too many costs at least so many usual couplings of the objective."""


def dense(problem: Problem) -> bool:
    return len(problem.w) >= DENSITY * problem.n * (problem.n - 1) / 2


def read(form: Form, signed: Floats) -> View[RowProblem] | None:
    """`signed` comes from `sizes_of`."""
    form, sizes = form.complemented(signed < 0), np.abs(signed)
    products, inside = sizes[form.u] * sizes[form.v], sizes[sizes > 0]
    within = products > 0
    if within.sum() < COMPLETE * len(inside) * (len(inside) - 1) / 2:
        return None
    form, products = _completed(form, sizes, int(within.sum()))
    weight = _weight(form.cost[products > 0], products[products > 0])
    cost = form.tidy(form.cost - 2 * weight * products)
    if weight * np.median(inside) ** 2 <= DOMINANCE * np.sqrt(np.mean(cost**2)):
        return None
    alone = sizes > 0
    alone[form.u[cost != 0]] = alone[form.v[cost != 0]] = False
    total = _total(form, sizes, weight, alone)
    if not 0 < total < sizes.sum():
        return None
    gain = form.tidy(form.gain - weight * sizes * (2 * total - sizes), form.n)
    slack = _slack(alone & (gain == 0), sizes)
    return _view(form, (gain, cost, weight * total**2), sizes, total, slack)


def _completed(form: Form, sizes: Floats, present: int) -> tuple[Form, Floats]:
    """With the pairs in which the objective happens to cancel the penalty; each pair's sizes."""
    count = np.count_nonzero(sizes)
    if present < count * (count - 1) // 2:
        missing = np.triu(np.outer(sizes > 0, sizes > 0), 1)
        missing[form.u, form.v] = False
        u, v = np.nonzero(missing)
        cost = np.append(form.cost, np.zeros(len(u)))
        form = replace(form, u=np.append(form.u, u), v=np.append(form.v, v), cost=cost)
    return form, sizes[form.u] * sizes[form.v]


def _weight(costs: Floats, products: Floats) -> float:
    """The commonest, since pairs outside the objective agree on it."""
    ratios = costs / products
    ordered = np.sort(ratios)
    reach = np.searchsorted(ordered, ordered + EQUAL * np.abs(ordered), "right")
    counts = reach - np.arange(len(ordered))
    commonest = np.flatnonzero(counts == counts.max())
    first = commonest[len(commonest) // 2]
    agreed = (ordered[first] <= ratios) & (ratios <= ordered[reach[first] - 1])
    return float(ratios[(products * agreed).argmax()]) / 2


def _column(problem: Problem, ground: int, variable: int) -> Floats:
    column, vertex = np.zeros(problem.n), variable + (variable >= ground)
    for own, other in ((problem.u, problem.v), (problem.v, problem.u)):
        at = np.flatnonzero(own == vertex)
        column[other[at]] = problem.w[at]
    return np.delete(column, ground)


def sizes_of(problem: Problem, ground: int, survey: Survey) -> Floats | None:
    """From the couplings of the two largest items, in which the objective counts least."""
    second, top = np.argsort(np.delete(survey.strength, ground))[-2:].tolist()
    column, other = _column(problem, ground, top), _column(problem, ground, second)
    if not column[second] or not (overlap := column @ other):
        return None
    ratio = (column @ column - column[second] ** 2) / overlap
    column[top], other = column[second] * ratio, other * ratio
    other[second] = column[second]
    sizes = _whole(column, other)
    if sizes is None:
        return None
    return -sizes if 2 * np.count_nonzero(sizes < 0) > np.count_nonzero(sizes) else sizes


def _whole(column: Floats, witness: Floats) -> Floats | None:
    """The whole numbers nearest in proportion to a column, judged by a second one like it."""
    order = np.argsort(np.abs(column))
    if not (middle := abs(column[order[len(order) // 2]])):
        return None
    # The few largest, such as slack bits, would magnify any error in the middle one.
    sample = order[np.linspace(0, 0.9 * (len(order) - 1), SAMPLE).astype(int)]
    tried = np.rint(np.outer(np.arange(1, LARGEST + 1), column[sample] / middle))
    units = tried @ column[sample] / (tried * tried).sum(1)
    misfits = np.sqrt(np.mean((witness[sample] / units[:, None] - tried) ** 2, axis=1))
    best = np.argmax(misfits <= misfits.min() + EQUAL * LARGEST)
    return np.rint(column / units[best]) if misfits[best] <= FIT else None


def _total(form: Form, sizes: Floats, weight: float, alone: Cut) -> float:
    """From the gain of the largest slack bit or item; for a count, where a greedy choice ends."""
    if sizes.max() > 1:
        top = (sizes * alone if alone.any() else sizes).argmax()
        return float(np.rint((form.gain[top] / (weight * sizes[top]) + sizes[top]) / 2))
    costs = np.zeros((form.n, form.n))
    costs[form.u, form.v] = costs[form.v, form.u] = form.cost
    gain, taken = form.gain.copy(), 0.0
    while gain[best := gain.argmax()] > 0:
        gain, taken = gain - costs[best], taken + sizes[best]
        gain[best] = -np.inf
    return taken


def _slack(idle: Cut, sizes: Floats) -> Indices:
    """Idle variables that can add up to every number below their sum, largest first."""
    order = np.flatnonzero(idle)[np.argsort(sizes[idle], kind="stable")]
    reached = np.logical_and.accumulate(2 * sizes[order] <= np.cumsum(sizes[order]) + 1)
    return order[reached][::-1].astype(np.int32)


def _view(
    form: Form, objective: tuple[Floats, Floats, float], sizes: Floats, total: float, slack: Indices
) -> View[RowProblem] | None:
    gain, cost, constant = objective
    counts = cost != 0
    kept = np.delete(np.arange(form.n), slack)
    if not sizes[kept].any():
        return None
    place = np.zeros(form.n, np.int32)
    place[kept] = np.arange(len(kept))
    pairs = place[form.u[counts]], place[form.v[counts]], cost[counts]
    entries = np.zeros(len(kept), np.int32), place[kept], sizes[kept]
    ends = np.array([total - sizes[slack].sum()]), np.array([total])
    problem, lift, restrict = form.view(gain[kept], pairs, entries, ends, constant)

    def with_slack(bits: Cut) -> Cut:
        point = np.zeros(len(sizes), np.bool_)
        point[kept] = bits
        room = total - sizes[point].sum()
        for variable in slack:
            point[variable] = sizes[variable] <= room
            room -= sizes[variable] * point[variable]
        return lift(point)

    return View(problem, with_slack, lambda side: restrict(side)[kept])
