"""An index in the user's labels as one that NumPy takes, and the axes of what it selects."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from cutwright.modelling.expressions.axes import (
    Axes,
    Axis,
    MisfitError,
    paired,
    plain_axes,
    shape_hint,
    shape_of,
)
from cutwright.modelling.expressions.data import is_pandas, pandas_axes
from cutwright.support.arrays import Array


def select(axes: Axes, key: Any) -> tuple[tuple[Any, ...], Axes]:
    """NumPy's rules, with labels in place of whole numbers on a labelled axis."""
    items = _items(axes, key)
    spanned = sum(map(_span, items))
    if spanned > len(axes) or sum(item is Ellipsis for item in items) > 1:
        raise MisfitError(f"too many indices for the shape {shape_of(axes)}{shape_hint(axes)}")
    if not any(item is Ellipsis for item in items):
        items.append(Ellipsis)
    index: list[Any] = []
    kept: list[Axis] = []
    picks: list[tuple[int, int, Axis | None, Any]] = []
    rest = list(axes)
    for place, item in enumerate(items):
        count = len(axes) - spanned if item is Ellipsis else _span(item)
        own, rest = rest[:count], rest[count:]
        if item is Ellipsis or item is None:
            index.append(item)
            kept += [Axis(1)] if item is None else own
        elif isinstance(item, slice):
            index.append(item)
            kept.append(_sliced(own[0], item))
        else:
            for positions in _positions(tuple(own), item):
                index.append(positions)
                picks.append((place, len(kept), own[0] if count == 1 else None, positions))
    if picks:
        places = {place for place, *_ in picks}
        at = picks[0][1] if max(places) - min(places) < len(places) else 0
        kept[at:at] = _picked_axes([pick[2:] for pick in picks if not isinstance(pick[3], int)])
    return tuple(index), tuple(kept)


def _items(axes: Axes, key: Any) -> list[Any]:
    if not isinstance(key, tuple):
        return [_as_mask_if_so(key)]
    if axes and _is_label(axes[0], key) and not (len(axes) > 1 and _is_label(axes[0], key[0])):
        return [key]
    if len(axes) == 1 and axes[0].labels and len(key) > 1 and isinstance(axes[0].labels[0], tuple):
        plain = all(isinstance(item, str | int) for item in key)
        return [key] if plain else list(map(_as_mask_if_so, key))
    return list(map(_as_mask_if_so, key))


def _is_label(axis: Axis, key: Any) -> bool:
    try:
        return axis.labels is not None and key in axis.index
    except TypeError:
        return False


def _as_mask_if_so(item: Any) -> Any:
    truths = isinstance(item, list) and item and all(isinstance(i, bool | np.bool_) for i in item)
    return np.array(item) if truths else item


def _is_mask(item: Any) -> bool:
    return (isinstance(item, np.ndarray) or is_pandas(item)) and np.asarray(item).dtype == bool


def _span(item: Any) -> int:
    """How many axes an item of an index stands for."""
    return 0 if item is None or item is Ellipsis else item.ndim if _is_mask(item) else 1


def _sliced(axis: Axis, item: slice) -> Axis:
    try:
        kept = range(axis.size)[item]
    except (TypeError, ValueError):
        raise MisfitError(f"a slice counts positions, which {item} does not") from None
    if kept == range(axis.size):
        return axis
    return Axis(len(kept)) if axis.labels is None else axis.picked(np.array(kept, np.intp))


def _positions(axes: Axes, item: Any) -> tuple[Any, ...]:
    if _is_mask(item):
        return _masked(axes, item)
    (axis,) = axes
    if isinstance(item, np.ndarray) and axis.labels is None and item.dtype.kind in "iu":
        for end in (item.min(), item.max()) if item.size else ():
            axis.find(int(end))
        return (item if item.ndim else int(item),)
    if isinstance(item, np.ndarray) and item.dtype.kind != "M":
        found = [axis.find(label) for label in item.ravel().tolist()]
        return (np.array(found, np.intp).reshape(item.shape),)
    several = isinstance(item, range) or not isinstance(item, Hashable)
    if several and isinstance(item, Iterable):
        return (np.array(_found(axis, item), np.intp),)
    return (axis.find(item),)


def _found(axis: Axis, keys: Iterable[Any]) -> list[Any]:
    return [_found(axis, key) if isinstance(key, list) else axis.find(key) for key in keys]


def _masked(axes: Axes, item: Any) -> tuple[Array, ...]:
    mask = np.asarray(item)
    own = pandas_axes(item) if is_pandas(item) else plain_axes(mask.shape)
    for k, (axis, other) in enumerate(zip(axes, own, strict=True)):
        order = paired(axis, other)[2]
        mask = mask if order is None else mask.take(order, k)
    return np.nonzero(mask)


def _picked_axes(picks: list[tuple[Axis | None, Array]]) -> Axes:
    if len(picks) == 1 and picks[0][0] is not None and picks[0][1].ndim == 1:
        return (picks[0][0].picked(picks[0][1]),)
    shapes = [positions.shape for _, positions in picks]
    try:
        return plain_axes(np.broadcast_shapes(*shapes))
    except ValueError:
        raise MisfitError(f"indices of shapes {shapes} do not align") from None
