"""Check anyone's answer: its constraints, its value, and whether a better cut exists."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cutwright.api.model import Model
from cutwright.api.result import Result, relative_gap
from cutwright.api.solve import solve
from cutwright.formats.labels import json_label
from cutwright.reductions.lowering import lower
from cutwright.support.errors import CutwrightError

DEFAULT_SECONDS = 10.0

CLAIM_DIGITS = 1e-9
"""A claimed real value may be off by this share of itself, as when printed to ten digits."""

SUM_ROUNDING = 1e-13
"""Two sums of real weights are the same if they differ by this share of the total weight."""


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true unless the answer is `refuted`."""

    feasible: bool
    value: float
    """The side's value, recounted."""
    bound: float | None = None
    """No feasible cut is better than this."""
    optimal: bool | None = None
    """True with a proof, False for an infeasible or a beaten cut, and otherwise None."""
    better: Result | None = field(default=None, repr=False)
    """A better cut, if one was found."""
    reasons: tuple[str, ...] = ()
    """Each thing that is wrong with the answer, in a line."""

    @property
    def gap(self) -> float | None:
        """`|bound - value| / max(|bound|, |value|)`, or None without a bound."""
        return relative_gap(self.value, self.bound)

    @property
    def refuted(self) -> bool:
        """Whether the side, the claimed value or the certificate is wrong, or the cut beaten."""
        return bool(self.reasons)

    def __bool__(self) -> bool:
        return not self.refuted

    def to_json(self) -> dict[str, Any]:
        """A dictionary that `json.dumps` takes."""
        names = ("feasible", "value", "bound", "gap", "optimal", "refuted")
        better = None
        if self.better is not None:
            labels = [label for label in self.better.model.labels if label in self.better.side]
            better = {"value": self.better.value, "side": [json_label(label) for label in labels]}
        found = {name: getattr(self, name) for name in names}
        return {**found, "better": better, "reasons": list(self.reasons)}

    def __str__(self) -> str:
        standing = {True: "proved optimal", False: "not optimal", None: "not proved optimal"}
        line = f"value {self.value}: "
        line += f"feasible, {standing[self.optimal]}" if self.feasible else "infeasible"
        if self.gap:
            line += f" (bound {self.bound}, gap {100 * self.gap:.3g}%)"
        return "\n".join([line, *(f"refuted: {reason}" for reason in self.reasons)])


def verify(
    model: Model,
    side: Iterable[Hashable] | Result,
    *,
    value: float | None = None,
    certificate: Any = None,
    time_limit: float | None = DEFAULT_SECONDS,
    seed: int | None = None,
    threads: int | None = None,
) -> Verdict:
    """Recount a side, check its constraints and the claimed `value`, and try to prove it optimal.

    With a `certificate`, the bound is re-checked from that and nothing is solved. Otherwise the
    model is solved from this side for up to `time_limit` seconds; 0 only recounts and checks.

    >>> from cutwright import Graph, MaxCut
    >>> print(verify(MaxCut(Graph([("a", "b", 2), ("b", "c", 3), ("a", "c", 1)])), {"b"}))
    value 5: feasible, proved optimal
    """
    if not isinstance(model, Model):
        raise CutwrightError(f"verify takes a MaxCut, MinCut or Qubo, not {type(model).__name__}")
    if isinstance(side, Result):
        if side.value is None:
            raise CutwrightError(f"this result is {side.status} and has no cut to verify")
        value = side.value if value is None else value
        side = side.side
    if isinstance(side, Mapping | str) or not isinstance(side, Iterable):
        raise CutwrightError(
            f"a side is a collection of labels, not a {type(side).__name__}; "
            "model.decode turns samples into one"
        )
    cut = model._cut(side)
    recounted, broken = model._recount(cut), model._broken(cut)
    reasons = [f"the side breaks {constraint!r}" for constraint in broken]
    if value is not None and not _claim_holds(model, value, recounted):
        reasons.append(f"the claimed value is {value}, but the side is worth {recounted}")
    verdict = Verdict(not broken, recounted, reasons=tuple(reasons))
    if broken:
        return replace(verdict, optimal=False)
    if certificate is not None:
        return _with_certificate(verdict, model, certificate)
    if time_limit == 0:
        return verdict
    initial = model._side(cut)
    found = solve(model, time_limit=time_limit, initial=initial, seed=seed, threads=threads)
    return _against(verdict, found)


def rounding_error(model: Model) -> float:
    """How far apart two counts of one value can be."""
    _, _, w, linear, constant = model._objective
    parts = [
        np.asarray(part, np.float64) for part in (w, 0 if linear is None else linear, constant)
    ]
    if not any((part % 1).any() for part in parts):
        return 0.0
    return SUM_ROUNDING * sum(float(np.abs(part).sum()) for part in parts)


def _claim_holds(model: Model, claimed: Any, recounted: float) -> bool:
    if not isinstance(claimed, numbers.Real):
        raise CutwrightError(f"the claimed value must be a number, not {claimed!r}")
    error = rounding_error(model)
    if not error:
        return bool(claimed == recounted)
    return math.isclose(claimed, recounted, rel_tol=CLAIM_DIGITS, abs_tol=error)


def _with_certificate(verdict: Verdict, model: Model, certificate: Any) -> Verdict:
    from cutwright.bounds.certificate import Certificate, check_certificate

    try:
        if not isinstance(certificate, Certificate):
            certificate = Certificate.from_json(certificate)
        bound = check_certificate(model, certificate)
    except CutwrightError as why:
        return replace(verdict, reasons=(*verdict.reasons, f"the certificate fails: {why}"))
    lowering = lower(model)
    if lowering.problem.closes(lowering.to_problem(verdict.value), lowering.to_problem(bound)):
        return replace(verdict, bound=verdict.value, optimal=True)
    return replace(verdict, bound=bound)


def _against(verdict: Verdict, found: Result) -> Verdict:
    """The verdict after a solve that started from the side."""
    model = found.model
    gain = 0 if found.value is None else model.sense * (found.value - verdict.value)
    if gain > rounding_error(model):
        reasons = (*verdict.reasons, f"a better cut is worth {found.value}")
        return replace(verdict, bound=found.bound, optimal=False, better=found, reasons=reasons)
    if found.status == "optimal":
        return replace(verdict, bound=verdict.value, optimal=True)
    return replace(verdict, bound=found.bound)
