"""The evidence for a semidefinite bound, which one factorisation checks."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from cutwright.bounds.dual import Dual
from cutwright.modelling.statement import Statement
from cutwright.reductions.lowering import Lowering, lower
from cutwright.reductions.steps import Contradiction
from cutwright.support import tolerance
from cutwright.support.errors import CutwrightError
from cutwright.support.loading import load

KIND, VERSION = "semidefinite", 1

LARGEST_ENTRY = 1e100
"""Entries are in units of the largest weight. Up to this size, checking cannot overflow."""


@dataclass(frozen=True)
class Certificate:
    """A dual solution of the semidefinite relaxation, and the `bound` that it proves."""

    bound: float
    """In the model's terms: an upper bound for a maximum, a lower one for a minimum."""
    diagonal: tuple[float, ...] = field(repr=False)
    multipliers: tuple[float, ...] = field(default=(), repr=False)
    """One for each limit, or none if the bound holds without the limits."""

    @classmethod
    def of(cls, lowering: Lowering, dual: Dual) -> Certificate:
        statement, factor = lowering.statement, _stored_per_own(lowering)
        bound = lowering.model_bound(lowering.problem.round_down(dual.bound))
        entries = (tuple((factor * part).tolist()) for part in (dual.diagonal, dual.multipliers))
        return cls(statement.number(bound, statement.sense), *entries)

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": KIND,
            "version": VERSION,
            "bound": self.bound,
            "diagonal": list(self.diagonal),
            "multipliers": list(self.multipliers),
        }

    @classmethod
    def from_json(cls, data: Any) -> Certificate:
        if not isinstance(data, dict) or data.get("kind") != KIND:
            raise CutwrightError(f"a certificate is a JSON object whose kind is {KIND!r}")
        if data.get("version") != VERSION:
            raise CutwrightError(
                f"the certificate has version {data.get('version')!r}; this release reads {VERSION}"
            )
        (bound,) = _numbers("bound", [data.get("bound")])
        return cls(bound, *(_numbers(key, data.get(key)) for key in ("diagonal", "multipliers")))


def _numbers(name: str, given: Any) -> tuple[float, ...]:
    if not isinstance(given, list) or not all(
        type(x) in (int, float) and abs(x) <= sys.float_info.max for x in given
    ):
        raise CutwrightError(f"the certificate's {name} is missing or not made of finite numbers")
    return tuple(map(float, given))


def _stored_per_own(lowering: Lowering) -> float:
    """Entries are stored in the power of two at or below the largest of the user's weights."""
    largest = float(np.abs(lowering.problem.w).max(initial=0)) or 1.0
    scale = lowering.grid.scale
    own, stored = (math.frexp(x)[1] for x in (largest, float(Fraction(largest) * scale)))
    return float(scale * Fraction(2) ** (own - stored))


def check_certificate(statement: Statement, certificate: Certificate) -> Fraction:
    """The bound that a certificate proves, worked out afresh without any solver.

    Raises `CutwrightError` if it proves none, or less than it states.
    """
    try:
        lowering = lower(statement)
    except Contradiction as why:
        raise CutwrightError(f"the certificate is for another model: here {why}") from None
    if not lowering.is_cut:
        raise CutwrightError("the certificate is for a cut or a QUBO, and this model is neither")
    problem = lowering.problem
    proved = lowering.model_bound(problem.round_down(_bound(lowering, certificate)))
    room = Fraction(problem.step / 2) if lowering.grid.exact else tolerance.SHARE * problem.total
    room = Fraction(room) * lowering.grid.scale + Fraction(math.ulp(certificate.bound))
    if statement.sense * (proved - Fraction(certificate.bound)) > room:
        shown = statement.number(proved, statement.sense)
        raise CutwrightError(f"the certificate states {certificate.bound} but proves only {shown}")
    return proved


def _bound(lowering: Lowering, certificate: Certificate) -> float:
    diagonal, multipliers = np.array(certificate.diagonal), np.array(certificate.multipliers)
    form = load("bounds.spin_form").SpinForm.of(lowering.problem, bool(len(multipliers)))
    if (len(diagonal), len(multipliers)) != form.normals.shape:
        raise CutwrightError("the certificate is for a model with other vertices or constraints")
    sizes = np.abs(np.append(diagonal, multipliers))
    if not (sizes <= LARGEST_ENTRY).all() or (multipliers < 0).any():
        raise CutwrightError("the certificate has an entry out of range")
    factor = _stored_per_own(lowering)
    try:
        bound: float | None = form.prove(diagonal / factor, multipliers / factor, lambda: False)
    except load("bounds.cholesky").Unfinished:
        raise CutwrightError("the certificate's matrix is too large to factorise") from None
    if bound is None:
        raise CutwrightError("the certificate proves nothing: its matrix is not positive definite")
    return bound
