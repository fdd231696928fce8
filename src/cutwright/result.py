"""What a solve returns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from cutwright.arrays import Cut
from cutwright.model import Model

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """The best value and the bound after `seconds`; None where there is none yet."""

    seconds: float
    value: float | None
    bound: float | None


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """The distance between a value and its bound, over the larger of their sizes."""
    if value is None or bound is None:
        return None
    return 0.0 if value == bound else abs(bound - value) / max(abs(value), abs(bound))


@dataclass(frozen=True, eq=False)
class Result:
    """A cut, recounted on the model's own data, and what is proved about it."""

    model: Model = field(repr=False)
    status: Status
    value: float | None
    bound: float | None
    """No feasible cut is better than this."""
    _cut: Cut | None = field(repr=False)
    seconds: float = 0.0
    seconds_to_best: float = 0.0
    method: str = ""
    seed: int | None = None
    reason: str | None = None
    """Why there is no cut, when there is none."""
    interrupted: bool = False
    """Whether Ctrl-C ended the solve."""
    history: tuple[Progress, ...] = field(default=(), repr=False)
    certificate: Any = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """`|bound - value| / max(|bound|, |value|)`, or None without both."""
        return relative_gap(self.value, self.bound)

    @cached_property
    def side(self) -> frozenset[Hashable]:
        """The labels on one side of the cut; empty when there is no cut."""
        return frozenset() if self._cut is None else self.model._side(self._cut)
