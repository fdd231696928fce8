"""The evidence for a semidefinite bound, which one factorisation checks."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cutwright.api.model import Model
from cutwright.core.problem import PROOF_TOLERANCE
from cutwright.reductions.lowering import Contradiction, lower
from cutwright.support.errors import CutwrightError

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


def check_certificate(model: Model, certificate: Certificate) -> float:
    """The bound that a certificate proves for a model, worked out afresh without any solver.

    Raises `CutwrightError` if it proves none, or less than it states.
    """
    from cutwright.bounds.cholesky import Unfinished
    from cutwright.bounds.spin_form import SpinForm

    try:
        lowering = lower(model)
    except Contradiction as why:
        raise CutwrightError(f"the certificate is for another model: here {why}") from None
    problem, diagonal = lowering.problem, np.array(certificate.diagonal, np.float64)
    multipliers = np.array(certificate.multipliers, np.float64)
    form = SpinForm.of(problem, with_limits=bool(len(multipliers)))
    if (len(diagonal), len(multipliers)) != form.normals.shape:
        raise CutwrightError("the certificate is for a model with other vertices or constraints")
    if not (np.abs(np.append(diagonal, multipliers)) <= LARGEST_ENTRY).all() or any(
        multipliers < 0
    ):
        raise CutwrightError("the certificate has an entry out of range")
    try:
        bound = form.prove(diagonal, multipliers, lambda: False)
    except Unfinished:
        raise CutwrightError("the certificate's matrix is too large to factorise") from None
    if bound is None:
        raise CutwrightError("the certificate proves nothing: its matrix is not positive definite")
    bound = problem.round_down(bound)
    slack = problem.step / 2 if problem.step else PROOF_TOLERANCE * problem.total
    proved = lowering.model_bound(bound)
    if not bound <= lowering.to_problem(certificate.bound) + slack:
        raise CutwrightError(f"the certificate states {certificate.bound} but proves only {proved}")
    return proved
