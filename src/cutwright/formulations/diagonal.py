"""The continuous model (e − x)ᵀ(A + D)x with l ≤ eᵀx ≤ u: Alsaeedi et al. (2025), models 3 and 7.

A maximum cut is a minimum cut of −A, so it maximises (e − x)ᵀ(A − D)x with D fitted to −A.
"""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.frame import frame, products, set_objective, value_of
from cutwright.support.arrays import Floats
from cutwright.support.errors import CutwrightError
from cutwright.uncertain.criteria import LinearRanking, Yager
from cutwright.uncertain.fuzzy import FuzzyNumber

STRICT_MARGIN = 1 / 8
"""A strict D passes the weak one by this share of the largest weight: clear of any tolerance."""


def build(
    form: CutForm, *, diagonal: Any = None, strict: bool = False, binary: bool = False
) -> Any:
    """`diagonal` is D: one entry for all, a mapping from labels, or a sequence; crisp or fuzzy.

    The weak conditions give a binary optimum; the `strict` ones make every local optimum binary.
    The theorems cover limits on the count only: under a budget or a tie `x` is binary.
    """
    costs = -form.sense * form.w
    d = _choose(form, costs, strict) if diagonal is None else _read(form, diagonal)
    _check(form, costs, d, strict)
    m = frame(form, "diagonal", binary=binary or not form.counts_only)
    m.d = pyo.Param(m.vertices, domain=pyo.NonNegativeReals, mutable=True)
    terms = products(m, form)
    for label, entry in zip(form.labels, d.tolist(), strict=True):
        m.d[label] = entry
        if entry:
            terms.append(-form.sense * m.d[label] * m.x[label] * (1 - m.x[label]))
    set_objective(m, form, value_of(m, form, terms))
    return m


def _choose(form: CutForm, costs: Floats, strict: bool) -> Floats:
    """Each vertex takes the largest entry of its row of A, or zero."""
    d = np.zeros(form.n)
    for ends in (form.u, form.v):
        np.maximum.at(d, ends, costs)
    return d + STRICT_MARGIN * (np.abs(costs).max(initial=0) or 1) if strict else d


def _read(form: CutForm, given: Any) -> Floats:
    if hasattr(given, "keys"):
        given = dict(given)
        for label in given.keys() - form.labels:
            raise CutwrightError(f"the diagonal names the unknown label {label!r}")
        entries = [given.get(label, 0) for label in form.labels]
    elif isinstance(given, Iterable) and not isinstance(given, str):
        entries = list(given)
    else:
        entries = [given] * form.n
    if len(entries) != form.n:
        raise CutwrightError(f"the diagonal has {len(entries)} entries for {form.n} vertices")
    return np.array([_rank(entry, form.criterion) for entry in entries], np.float64)


def _rank(entry: Any, criterion: Any) -> float:
    """A fuzzy entry is ranked as the weights are (Theorem 3)."""
    if isinstance(entry, FuzzyNumber):
        return float((criterion if isinstance(criterion, LinearRanking) else Yager()).rank(entry))
    if not isinstance(entry, numbers.Real) or not math.isfinite(entry):
        raise CutwrightError(f"a diagonal entry is a finite or a fuzzy number, not {entry!r}")
    return float(entry)


def _check(form: CutForm, costs: Floats, d: Floats, strict: bool) -> None:
    """The conditions of Theorem 1. Pairs without an edge follow from the one on single entries."""
    fails = np.less_equal if strict else np.less
    kind, sign = ("strict", ">") if strict else ("weak", ">=")
    for i in np.flatnonzero(fails(d, 0))[:1]:
        raise CutwrightError(
            f"the diagonal breaks the {kind} condition d[i] {sign} 0 "
            f"at vertex {form.labels[i]!r}, where it is {d[i]:g}"
        )
    for edge in np.flatnonzero(fails(d[form.u] + d[form.v], 2 * costs))[:1]:
        a, b = form.u[edge], form.v[edge]
        raise CutwrightError(
            f"the diagonal breaks the {kind} condition d[i] + d[j] {sign} 2 a[i, j] on edge "
            f"({form.labels[a]!r}, {form.labels[b]!r}): "
            f"{d[a]:g} + {d[b]:g} against {2 * costs[edge]:g}"
        )
