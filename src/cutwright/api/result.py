"""What a solve returns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from cutwright.api.model import Model
from cutwright.support import display
from cutwright.support.arrays import Cut
from cutwright.support.numeric import show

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

    @cached_property
    def total(self) -> Any:
        """The cut's own weight, before any criterion; None when there is no cut.

        It is a `Trapezoid` for fuzzy weights, an uncertain variable (with `distribution`,
        `inverse` and `expected_value`) for uncertain ones, and otherwise a number.
        """
        return None if self._cut is None else self.model._total(self._cut)

    def save(self, path: str | Path) -> None:
        """Write the solution as JSON, or as CSV if the name ends in `.csv`."""
        from cutwright.formats.solution import save_solution

        save_solution(self, path)

    def _summary(self) -> list[tuple[str, str]]:
        rows = [("model", display.shorten(repr(self.model)))]
        rows += display.status_rows(self.status, self.interrupted, self.reason)
        if self.value is not None:
            rows.append(("value", show(self.value)))
        if self.bound is not None:
            gap = f" (gap {100 * self.gap:.3g}%)" if self.gap else ""
            rows.append(("bound", show(self.bound) + gap))
        if self._cut is not None:
            if not isinstance(self.total, int | float):
                rows.append(("total", repr(self.total)))
            rows.append(("side", display.side_text(self.model.labels, self._cut)))
        if self.method:
            rows.append(("method", self.method + f", seed {self.seed}" * (self.seed is not None)))
        if self.seconds:
            best = f" (best at {self.seconds_to_best:.3f})" * (self._cut is not None)
            rows.append(("seconds", f"{self.seconds:.3f}{best}"))
        return rows

    def __str__(self) -> str:
        return display.text_table(self._summary())

    def _repr_html_(self) -> str:
        return display.html_table(self._summary())
