"""The axes of an array: their labels, the names of entries, and how two axes are paired."""

from __future__ import annotations

import datetime
import itertools
import math
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from cutwright.support.arrays import Array
from cutwright.support.display import label_text
from cutwright.support.errors import CutwrightError

MOST_IN_A_SHAPE = 4
"""More whole numbers than this were surely meant as labels."""


class MisfitError(CutwrightError):
    """A fault in an operand. Whoever knows the expression adds its name to the message."""


@dataclass(frozen=True)
class Axis:
    size: int
    labels: tuple[Hashable, ...] | None = None
    """None where entries go by position."""
    origin: tuple[Hashable, ...] | None = None
    """The labels that a variable was declared with, of which these are a selection."""

    @property
    def keys(self) -> Sequence[Hashable]:
        return range(self.size) if self.labels is None else self.labels

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {label: i for i, label in enumerate(self.keys)}

    @cached_property
    def texts(self) -> list[str]:
        return list(map(str if self.labels is None else _text, self.keys))

    def find(self, key: Any) -> int:
        """The position of a label, or of a position that may count from the end."""
        if self.labels is None:
            if isinstance(key, int | np.integer) and -self.size <= key < self.size:
                return int(key) % self.size
            raise MisfitError(f"{key!r} is not a position on an axis of {self.size}")
        if not isinstance(key, Hashable) or key not in self.index:
            hint = " (to index by position, use .values)" * isinstance(key, int)
            raise MisfitError(f"there is no label {key!r}{hint}")
        if len(self.index) < self.size and self.labels.count(key) > 1:
            raise MisfitError(f"the label {key!r} occurs more than once")
        return self.index[key]

    def picked(self, positions: Array) -> Axis:
        if self.labels is None:
            return Axis(len(positions))
        labels = tuple(map(self.labels.__getitem__, positions.tolist()))
        return Axis(len(labels), labels, self.origin)


Axes: TypeAlias = tuple[Axis, ...]


def shape_of(axes: Axes) -> tuple[int, ...]:
    return tuple(axis.size for axis in axes)


def plain_axes(shape: Iterable[int]) -> Axes:
    return tuple(map(Axis, shape))


def declared_axis(given: Any) -> Axis:
    """An axis of a variable, from a count or from labels."""
    if isinstance(given, numbers.Integral) and not isinstance(given, bool) and int(given) >= 0:
        return Axis(int(given))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise MisfitError(f"an axis is a count or a sequence of labels, not {given!r}")
    if isinstance(given, set | frozenset):
        given = _in_a_fixed_order(given)
    listed = given.tolist() if isinstance(given, np.ndarray) and given.dtype.kind != "M" else given
    labels = tuple(tuple(label) if isinstance(label, list) else label for label in listed)
    for label in labels:
        if not isinstance(label, Hashable) or (isinstance(label, float) and math.isnan(label)):
            raise MisfitError(f"{label!r} cannot be a label")
    axis = Axis(len(labels), labels, labels)
    if len(axis.index) < len(labels):
        repeat = first_repeat(labels)
        raise MisfitError(f"the label {repeat!r} occurs more than once{shape_hint((axis,))}")
    return axis


def shape_hint(axes: Axes) -> str:
    """For a variable that was declared with a shape, as NumPy and PyQUBO take one."""
    labels = axes[0].labels if len(axes) == 1 else None
    if not labels or len(labels) > MOST_IN_A_SHAPE or any(type(k) is not int for k in labels):
        return ""
    return f"; {labels} counts as labels, and a shape is given as {', '.join(map(str, labels))}"


def _in_a_fixed_order(labels: Iterable[Any]) -> list[Any]:
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=repr)


def first_repeat(items: Iterable[Hashable]) -> Hashable:
    return next(item for item, count in Counter(items).items() if count > 1)


def _text(label: Hashable) -> str:
    if isinstance(label, datetime.datetime):  # pandas holds days as midnights
        return str(label).removesuffix(" 00:00:00")
    return ",".join(map(_text, label)) if isinstance(label, tuple) else label_text(label)


def paired(a: Axis, b: Axis) -> tuple[Axis, Array | None, Array | None]:
    """The common axis, and for each of the two the order that puts it in line, if one is needed.

    Axes pair by label, unless one has none or both are selections from the same declared labels,
    as in `x[1:] - x[:-1]`. The order of a variable's labels prevails over that of data.
    """
    related = a.origin is not None and (a.origin is b.origin or a.origin == b.origin)
    if a.labels is None or b.labels is None or related or a.labels == b.labels:
        if a.size != b.size:
            raise MisfitError(f"an axis of {a.size} does not align with one of {b.size}")
        return (b if a.labels is None or (b.origin and not a.origin) else a), None, None
    if a.origin is None and b.origin is not None:
        return b, _order(a, b), None
    return a, None, _order(b, a)


def _order(given: Axis, wanted: Axis) -> Array:
    for one, other in ((wanted, given), (given, wanted)):
        for label in one.keys:
            if label not in other.index:
                raise MisfitError(
                    f"the labels do not align: only one side has {label!r} "
                    "(to pair by position, use .values)"
                )
    if len(given.index) < given.size:
        raise MisfitError(f"the label {first_repeat(given.keys)!r} occurs more than once")
    return np.array([given.index[label] for label in wanted.keys], np.intp)


class Names(Sequence[str]):
    """The names of an array's entries, such as `cover[Mon]`, made when they are asked for."""

    def __init__(self, stem: str, axes: Axes) -> None:
        self.stem, self.axes, self.shape = stem, axes, shape_of(axes)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, position: Any) -> Any:
        found = range(len(self))[position]
        if isinstance(found, range):
            return [self[i] for i in found]
        if not self.axes:
            return self.stem
        places = np.unravel_index(found, self.shape)
        texts = (axis.texts[i] for axis, i in zip(self.axes, places, strict=True))
        return f"{self.stem}[{','.join(texts)}]"

    def __iter__(self) -> Iterator[str]:
        if not self.axes:
            return iter([self.stem])
        entries = map(",".join, itertools.product(*(axis.texts for axis in self.axes)))
        return (f"{self.stem}[{entry}]" for entry in entries)

    def are_distinct(self) -> bool:
        labelled = [axis for axis in self.axes if axis.labels is not None]
        if any(len(set(axis.texts)) < axis.size for axis in labelled):
            return False
        uneven = sum(len({text.count(",") for text in axis.texts}) > 1 for axis in labelled)
        return uneven < 2 or len(set(self)) == len(self)
