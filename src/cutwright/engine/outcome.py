"""What a solve comes to, as plain data."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """The best value and the bound after `seconds`; None where there is none yet."""

    seconds: float
    value: float | None
    bound: float | None


@dataclass(frozen=True, eq=False)
class Outcome:
    """The fields of a `Result`, without its model."""

    status: Status
    value: float | None = None
    bound: float | None = None
    point: Array | None = None
    seconds: float = 0.0
    seconds_to_best: float = 0.0
    method: str = ""
    seed: int | None = None
    reason: str | None = None
    interrupted: bool = False
    history: tuple[Progress, ...] = ()
    certificate: Any = None
    structure: str | None = None
    runners_up: tuple[Outcome, ...] = ()
    pool_proved: bool = False
    exact_bound: Fraction | None = None

    @classmethod
    def found(
        cls, statement: Statement, point: Array | None, method: str, reason: str | None = None
    ) -> Outcome:
        """A feasible point, or none, with nothing proved about it."""
        if point is None:
            return cls("unknown", method=method, reason=reason)
        return cls("feasible", statement.value(point), point=point, method=method)
