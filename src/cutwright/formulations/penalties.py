"""Constraints as penalties: an energy without constraints, over the vertices and slack bits."""

import math
import numbers
import os
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Limit
from cutwright.formulations.cut_form import CutForm, binding
from cutwright.formulations.strength import Search, default_strength, has_whole_weights
from cutwright.formulations.whole import whole_limit
from cutwright.modelling.statement import Statement
from cutwright.reductions.bits import bit_values
from cutwright.support.arrays import Array, Floats
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import EXACT_RANGE

BYTES_PER_PAIR = 120
"""The peak for one interaction: our arrays, their copies, and both directions in dimod."""

ASSUMED_MEMORY = 8 * 2**30
"""Where the system does not say."""

LARGEST_ROUNDING = 1e-7
"""Penalties may blur an energy by this share of the total weight."""

USE_CQM = "use to_cqm(), which keeps constraints as they are"


class Square(NamedTuple):
    """The penalty `(factors @ bits[variables] - target) ** 2`."""

    variables: Array
    factors: Floats
    target: float


def penalised(statement: Statement, strength: float | None, search: Search) -> CutForm:
    """A maximisation without constraints, whose value is minus the energy."""
    if strength is not None and not (
        isinstance(strength, numbers.Real) and 0 < strength < math.inf
    ):
        raise CutwrightError(f"strength must be a finite number above 0, not {strength!r}")
    form = CutForm.of(statement)
    if not (form.limits or form.pins or form.ties):
        return form.maximised()
    form = replace(form, limits=_whole_limits(form))
    squares, labels = _squares(form)
    _check_memory(squares)
    strength = default_strength(statement, form, search) if strength is None else float(strength)
    _check_precision(form, squares, strength)
    return _subtract(form.maximised(), squares, labels, strength)


def _whole_limits(form: CutForm) -> tuple[Limit, ...]:
    limits = []
    for limit in form.limits:
        whole = whole_limit(limit)
        if whole is None:
            raise CutwrightError(
                "a Budget's vertex weights are not small multiples of one unit, so slack bits "
                f"cannot state it exactly; round the weights, or {USE_CQM}"
            )
        limits.append(whole)
    closed = []
    for limit in binding(limits):
        least, most = limit.reach()
        closed.append(Limit(limit.sizes, max(limit.low, least), min(limit.high, most)))
        if closed[-1].low > closed[-1].high:
            raise CutwrightError("the model is infeasible: no side's weights add up to its Budget")
    return tuple(closed)


def _squares(form: CutForm) -> tuple[list[Square], list[Hashable]]:
    """One square a constraint, and the labels with those of the slack bits after them."""
    labels = list(form.labels)
    prefix = _unused_prefix(labels)
    squares = [Square(np.array([i]), np.ones(1), inside) for i, inside in form.pins]
    for a, b, apart in form.ties:
        squares.append(Square(np.array([a, b]), np.array([1.0, 1 if apart else -1]), apart))
    for k, limit in enumerate(form.limits):
        slack = bit_values(int(limit.high - limit.low))
        vertices = np.flatnonzero(limit.sizes)
        variables = np.append(vertices, len(labels) + np.arange(len(slack)))
        squares.append(Square(variables, np.append(limit.sizes[vertices], slack), limit.high))
        labels += [f"{prefix}{k}_{bit}" for bit in range(len(slack))]
    return squares, labels


def _unused_prefix(labels: Sequence[Hashable]) -> str:
    prefix = "slack"
    while any(isinstance(label, str) and label.startswith(prefix) for label in labels):
        prefix = "_" + prefix
    return prefix


def _subtract(
    form: CutForm, squares: list[Square], labels: list[Hashable], strength: float
) -> CutForm:
    """As a cut, (a @ x - t)² is t² + (sum(a) - 2t) a @ x, less a[i] a[j] for each cut pair."""
    u, v, w = [form.u], [form.v], [form.w]
    linear = np.append(form.linear, np.zeros(len(labels) - form.n))
    constant = form.constant
    for variables, factors, target in squares:
        i, j = np.triu_indices(len(variables), 1)
        u.append(variables[i].astype(np.int32))
        v.append(variables[j].astype(np.int32))
        w.append(strength * (factors[i] * factors[j]))
        linear[variables] -= strength * ((factors.sum() - 2 * target) * factors)
        constant -= strength * target**2
    ends = np.concatenate(u), np.concatenate(v)
    return CutForm(labels, 1, *ends, np.concatenate(w), linear, constant)


def _check_memory(squares: list[Square]) -> None:
    pairs = sum(math.comb(len(square.variables), 2) for square in squares)
    if pairs * BYTES_PER_PAIR > _memory() / 2:
        raise CutwrightError(
            f"the penalties would join {pairs:,} pairs of variables and need about "
            f"{pairs * BYTES_PER_PAIR / 2**30:,.1f} GiB, over half of the memory; {USE_CQM}"
        )


def _memory() -> int:
    """The bytes that this machine has, or its container if that has fewer."""
    size = ASSUMED_MEMORY
    with suppress(AttributeError, OSError, ValueError):
        size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        size = min(size, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return size


def _check_precision(form: CutForm, squares: list[Square], strength: float) -> None:
    """A feasible side's penalty is large terms that cancel, and must not take its value along."""
    largest = strength * max((np.abs(square.factors).sum() ** 2 for square in squares), default=0)
    exact = has_whole_weights(form) and strength.is_integer() and largest < EXACT_RANGE / 4
    if not exact and 0 < LARGEST_ROUNDING * form.total < math.ulp(largest):
        raise CutwrightError(
            f"penalty terms of {largest:.1e} would drown the weights in rounding; "
            f"use coarser vertex weights or a lower strength, or {USE_CQM}"
        )
