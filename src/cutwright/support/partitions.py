"""Vectors that give each vertex the number of its part."""

from collections.abc import Collection

import numpy as np

from cutwright.support.arrays import Array


def renaming(part: Array, parts: int, kept: Collection[int] = ()) -> Array:
    """New numbers for the parts, in order of first appearance. Those of `kept` stay."""
    first = np.full(parts, len(part))
    np.minimum.at(first, part, np.arange(len(part)))
    free = np.setdiff1d(np.arange(parts), np.array(list(kept), np.int64))
    names = np.arange(parts, dtype=part.dtype)
    names[free[np.argsort(first[free], kind="stable")]] = free
    return names


def canonical(part: Array, parts: int, kept: Collection[int] = ()) -> Array:
    """The same vector for all that differ only in the numbers of the parts outside `kept`."""
    return renaming(part, parts, kept).take(part)
