"""Declared arrays of variables, and their places among the variables of one model."""

from __future__ import annotations

import itertools
import math
import os
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from cutwright.modelling.expressions.axes import Axes, Names, first_repeat, shape_of
from cutwright.modelling.terms import NONE, Variables
from cutwright.support.arrays import Array, Indices
from cutwright.support.errors import CutwrightError

Kind = Literal["binary", "spin", "integer", "choice", "permutation"]


class _Numbering:
    """Gives each variable an id. A random start keeps them apart from unpickled ones."""

    def __init__(self) -> None:
        self.serials = itertools.count()
        self.restart()

    def restart(self) -> None:
        self.lock, self.free = threading.Lock(), int.from_bytes(os.urandom(8)) >> 4

    def reserve(self, count: int) -> int:
        with self.lock:
            self.free += count + 1
            return self.free - count


_NUMBERING = _Numbering()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_NUMBERING.restart)


@dataclass(frozen=True, eq=False)
class Block:
    """The variables of one declaration. Their ids count up from `first`."""

    name: str
    kind: Kind
    axes: Axes
    low: Array
    high: Array
    first: int
    serial: int = field(default_factory=_NUMBERING.serials.__next__)

    @classmethod
    def declare(cls, name: str, kind: Kind, axes: Axes, low: Array, high: Array) -> Block:
        return cls(name, kind, axes, low, high, _NUMBERING.reserve(len(low)))

    @property
    def size(self) -> int:
        return math.prod(shape_of(self.axes))

    @property
    def ids(self) -> Array:
        return np.arange(self.first, self.first + self.size).reshape(shape_of(self.axes))

    @property
    def names(self) -> Names:
        return Names(self.name, self.axes)


class Layout:
    """Blocks side by side, in the order in which they were declared."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.by_first = {block.first: block for block in blocks}
        self.blocks = sorted(self.by_first.values(), key=lambda block: (block.serial, block.name))
        firsts = np.array([NONE, *(block.first for block in self.blocks)], np.int64)
        self._offsets = np.cumsum([0, *(block.size for block in self.blocks)])
        order = np.argsort(firsts)
        self._firsts = firsts[order]
        self._shifts = (firsts - np.append(NONE, self._offsets[:-1]))[order]

    def positions(self, ids: Array) -> Indices:
        """Where the variables with these ids stand. `NONE` stays `NONE`."""
        if len(self.blocks) == 1:
            shifted = ids - self.blocks[0].first
            return np.asarray(np.maximum(shifted, NONE, out=shifted), np.int32)
        found = np.searchsorted(self._firsts, ids, "right") - 1
        return np.asarray(ids - self._shifts[found], np.int32)

    def name(self, position: int) -> str:
        k = int(np.searchsorted(self._offsets, position, "right")) - 1
        return str(self.blocks[k].names[position - self._offsets[k]])

    @cached_property
    def domains(self) -> Variables:
        """The variables without their names, which take time to make."""
        empty = np.zeros(0, np.int64)
        low = np.concatenate([empty, *(block.low for block in self.blocks)])
        high = np.concatenate([empty, *(block.high for block in self.blocks)])
        spins = np.array([block.kind == "spin" for block in self.blocks], bool)
        return Variables(range(len(low)), low, high, spins.repeat(np.diff(self._offsets)))

    @cached_property
    def variables(self) -> Variables:
        labels = tuple(itertools.chain.from_iterable(block.names for block in self.blocks))
        if any("[" in block.name for block in self.blocks) and len(set(labels)) < len(labels):
            raise CutwrightError(f"two variables are named {first_repeat(labels)!r}")
        return Variables(labels, self.domains.low, self.domains.high, self.domains.spin)
