"""What `profile` returns."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from cutwright.api.cuts import GraphModel
from cutwright.engine.outcome import Status
from cutwright.formats.labels import json_label
from cutwright.studies.belief.levels import uncertain_weights
from cutwright.support import display
from cutwright.support.arrays import Cut
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import as_float, exact_sum
from cutwright.uncertain.array import WeightArray
from cutwright.uncertain.criteria import weights_at_belief
from cutwright.uncertain.sums import condensed


@dataclass(frozen=True, eq=False)
class Piece:
    """The best cut found for the belief levels from `low` to `high`."""

    low: float
    high: float
    proved: bool
    """Whether no cut is better at any of these levels, up to the profile's `tolerance`."""
    model: GraphModel = field(repr=False)
    point: Cut = field(repr=False)

    @property
    def side(self) -> frozenset[Hashable]:
        return self.model.statement.side(self.point)

    @property
    def total(self) -> Any:
        """The uncertain variable of this cut's weight."""
        return self.model.total(self.point)

    def value(self, alpha: float) -> float:
        """What this cut achieves with belief `alpha`, also outside the piece."""
        if not 0 <= as_float(alpha) <= 1:
            raise CutwrightError(f"alpha must be a number from 0 to 1, not {alpha!r}")
        return exact_sum(weights_at_belief(self._terms, float(alpha), self.model.sense))

    @cached_property
    def _terms(self) -> WeightArray:
        return condensed(uncertain_weights(self.model).select(self.model.across(self.point)))

    def to_json(self) -> dict[str, Any]:
        labels = (self.model.labels[i] for i in np.flatnonzero(self.point).tolist())
        return {
            "low": self.low,
            "high": self.high,
            "value_at_low": self.value(self.low),
            "value_at_high": self.value(self.high),
            "proved": self.proved,
            "side": [json_label(label) for label in labels],
        }


def _row(piece: Piece) -> list[str]:
    return [
        f"{piece.low:.6g} to {piece.high:.6g}",
        f"{piece.value(piece.low):.8g} to {piece.value(piece.high):.8g}",
        "yes" if piece.proved else "no",
        display.side_text(piece.model.labels, piece.point),
    ]


@dataclass(frozen=True, eq=False)
class Profile:
    """The best cut at every belief level, as pieces in rising order of belief."""

    model: GraphModel = field(repr=False)
    status: Status
    """`optimal` if every piece is proved. There are no pieces if `infeasible` or `unknown`."""
    pieces: tuple[Piece, ...]
    tolerance: float
    """A proved piece is within this share of the total absolute weight of the best; 0 if exact."""
    solves: int
    seconds: float
    seed: int
    reason: str | None = None
    interrupted: bool = False

    @property
    def breakpoints(self) -> tuple[float, ...]:
        """The levels at which the best cut changes."""
        return tuple(piece.low for piece in self.pieces[1:])

    def at(self, alpha: float) -> Piece:
        """The piece that covers a belief level."""
        if not self.pieces:
            raise CutwrightError(f"the profile has no cut: {self.reason}")
        low, high = self.pieces[0].low, self.pieces[-1].high
        if not low <= as_float(alpha) <= high:
            raise CutwrightError(f"the profile covers alpha from {low} to {high}, not {alpha!r}")
        return self.pieces[bisect_left(self.breakpoints, alpha)]

    def value(self, alpha: float) -> float:
        """The best value at a belief level."""
        return self.at(alpha).value(alpha)

    def to_json(self) -> dict[str, Any]:
        """Plain data for `json.dump`. Whole-number labels stay numbers; others become text."""
        return {
            "status": self.status,
            "breakpoints": list(self.breakpoints),
            "pieces": [piece.to_json() for piece in self.pieces],
            "tolerance": self.tolerance,
            "solves": self.solves,
            "seconds": self.seconds,
            "seed": self.seed,
            "reason": self.reason,
            "interrupted": self.interrupted,
        }

    def _summary(self) -> list[tuple[str, str]]:
        rows = display.status_rows(self.status, self.interrupted, self.reason)
        if self.pieces:
            levels = ", ".join(f"{alpha:.6g}" for alpha in self.breakpoints)
            rows.append(("breakpoints", display.shorten(levels) or "none"))
        if self.tolerance:
            rows.append(("tolerance", f"{self.tolerance:g} of the total weight"))
        return [*rows, ("seconds", f"{self.seconds:.3f} ({self.solves} solves)")]

    def _table(self) -> list[list[str]]:
        rows = [_row(piece) for piece in self.pieces]
        return [["belief", "value", "proved", "side"], *rows] if rows else []

    def __str__(self) -> str:
        tables = display.text_table(self._summary()), display.text_table(self._table())
        return "\n\n".join(tables).rstrip()

    def _repr_html_(self) -> str:
        return display.html_table(self._summary()) + display.html_table(self._table(), header=True)
