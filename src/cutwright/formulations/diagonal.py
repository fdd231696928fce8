"""The continuous model (e − x)ᵀ(A + D)x with l ≤ eᵀx ≤ u: Alsaeedi et al. (2025), models 3 and 7.

A maximum cut is a minimum cut of −A, so it maximises (e − x)ᵀ(A − D)x with D fitted to −A.
"""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cutwright.formulations.cut_form import Statement
from cutwright.formulations.frame import frame, products, set_objective, value_of
from cutwright.support.arrays import Floats
from cutwright.support.errors import CutwrightError
from cutwright.uncertain.criteria import LinearRanking, Yager
from cutwright.uncertain.fuzzy import FuzzyNumber

STRICT_MARGIN = 1 / 8
"""A strict D passes the weak one by this share of the largest weight: clear of any tolerance."""


def build(
    statement: Statement, *, diagonal: Any = None, strict: bool = False, binary: bool = False
) -> Any:
    """`diagonal` is D: one entry for all, a mapping from labels, or a sequence; crisp or fuzzy.

    The weak conditions give a binary optimum; the `strict` ones make every local optimum binary.
    The theorems cover limits on the count only: under a budget or a tie `x` is binary.
    """
    costs = -statement.sense * statement.w
    d = _choose(statement, costs, strict) if diagonal is None else _read(statement, diagonal)
    _check(statement, costs, d, strict)
    m = frame(statement, "diagonal", binary=binary or not statement.counts_only)
    m.d = pyo.Param(m.vertices, domain=pyo.NonNegativeReals, mutable=True)
    terms = products(m, statement)
    for label, entry in zip(statement.labels, d.tolist(), strict=True):
        m.d[label] = entry
        if entry:
            terms.append(-statement.sense * m.d[label] * m.x[label] * (1 - m.x[label]))
    set_objective(m, statement, value_of(m, statement, terms))
    return m


def _choose(statement: Statement, costs: Floats, strict: bool) -> Floats:
    """Each vertex takes the largest entry of its row of A, or zero."""
    d = np.zeros(statement.n)
    for ends in (statement.u, statement.v):
        np.maximum.at(d, ends, costs)
    return d + STRICT_MARGIN * (np.abs(costs).max(initial=0) or 1) if strict else d


def _read(statement: Statement, given: Any) -> Floats:
    if hasattr(given, "keys"):
        given = dict(given)
        for label in given.keys() - statement.labels:
            raise CutwrightError(f"the diagonal names the unknown label {label!r}")
        entries = [given.get(label, 0) for label in statement.labels]
    elif isinstance(given, Iterable) and not isinstance(given, str):
        entries = list(given)
    else:
        entries = [given] * statement.n
    if len(entries) != statement.n:
        raise CutwrightError(f"the diagonal has {len(entries)} entries for {statement.n} vertices")
    return np.array([_rank(entry, statement.criterion) for entry in entries], np.float64)


def _rank(entry: Any, criterion: Any) -> float:
    """A fuzzy entry is ranked as the weights are (Theorem 3)."""
    if isinstance(entry, FuzzyNumber):
        return float((criterion if isinstance(criterion, LinearRanking) else Yager()).rank(entry))
    if not isinstance(entry, numbers.Real) or not math.isfinite(entry):
        raise CutwrightError(f"a diagonal entry is a finite or a fuzzy number, not {entry!r}")
    return float(entry)


def _check(statement: Statement, costs: Floats, d: Floats, strict: bool) -> None:
    """The conditions of Theorem 1. Pairs without an edge follow from the one on single entries."""
    fails = np.less_equal if strict else np.less
    kind, sign = ("strict", ">") if strict else ("weak", ">=")
    for i in np.flatnonzero(fails(d, 0))[:1]:
        raise CutwrightError(
            f"the diagonal breaks the {kind} condition d[i] {sign} 0 "
            f"at vertex {statement.labels[i]!r}, where it is {d[i]:g}"
        )
    for edge in np.flatnonzero(fails(d[statement.u] + d[statement.v], 2 * costs))[:1]:
        a, b = statement.u[edge], statement.v[edge]
        raise CutwrightError(
            f"the diagonal breaks the {kind} condition d[i] + d[j] {sign} 2 a[i, j] on edge "
            f"({statement.labels[a]!r}, {statement.labels[b]!r}): "
            f"{d[a]:g} + {d[b]:g} against {2 * costs[edge]:g}"
        )
