"""The array of polynomials that users hold, with the habits of a NumPy array."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from cutwright.modelling.expressions import functions
from cutwright.modelling.expressions.arithmetic import Arithmetic, explained
from cutwright.modelling.expressions.assigning import named_values
from cutwright.modelling.expressions.axes import Axes, Axis, MisfitError, plain_axes
from cutwright.modelling.expressions.composed import COMPOSED, composed
from cutwright.modelling.expressions.data import make_pandas_defer
from cutwright.modelling.expressions.indexing import select
from cutwright.modelling.expressions.operands import as_grid, operand
from cutwright.modelling.terms import NONE
from cutwright.support.arrays import Array

FEW_TERMS = 8
"""An entry with up to this many terms is handed out as single terms, for quick scalar loops."""

PLAIN_KEYS = frozenset({int, str, np.int64, np.int32, np.str_})
"""What loops index by. Each can only mean one place on an axis."""

OPERATORS = {
    "add": ("__add__", "__radd__"),
    "subtract": ("__sub__", "__rsub__"),
    "multiply": ("__mul__", "__rmul__"),
    "divide": ("__truediv__", "__rtruediv__"),
    "matmul": ("__matmul__", "__rmatmul__"),
    "power": ("__pow__", "__rpow__"),
    "less_equal": ("__le__", "__ge__"),
    "greater_equal": ("__ge__", "__le__"),
    "equal": ("__eq__", "__eq__"),
    "less": ("__lt__", "__gt__"),
    "greater": ("__gt__", "__lt__"),
    "not_equal": ("__ne__", "__ne__"),
    "negative": ("__neg__", ""),
    "positive": ("__pos__", ""),
}
"""For each of NumPy's ufuncs, the method of an expression on its left and on its right."""

METHODS = frozenset({"sum", "mean", "prod", "cumsum", "trace", "transpose"})
"""NumPy's functions that are methods here."""


class Expression(Arithmetic):
    """A polynomial in variables, or an array of them. `binary` and its kin make the first ones."""

    __slots__ = ("_entries",)
    _entries: dict[Any, Expression]
    __pandas_priority__ = 5000  # above a DataFrame's, so that its operators defer to these

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def values(self) -> Expression:
        """The same without labels, so that it is indexed and aligned by position."""
        return self.of(replace(self.grid, axes=plain_axes(self.shape)))

    @property
    def labels(self) -> tuple[Sequence[Hashable], ...]:
        """For each axis its labels, or its positions."""
        return tuple(axis.keys for axis in self.axes)

    @property
    def flat(self) -> Expression:
        return self.values.ravel()

    def tolist(self) -> Any:
        return [entry.tolist() for entry in self] if self.axes else self

    def copy(self) -> Expression:
        return self  # an expression never changes

    def to_pandas(self) -> Any:
        """A Series or a DataFrame of the entries, under their labels."""
        import pandas as pd

        if self.ndim not in (1, 2):
            raise self.fault(f"a table has one or two axes, not {self.ndim}")
        table = pd.Series if self.ndim == 1 else pd.DataFrame
        return table(self._objects(), *(pd.Index(list(keys)) for keys in self.labels))

    def _objects(self) -> Array:
        return np.fromiter(self.flat if self.axes else [self], object).reshape(self.shape)

    def named_values(self, values: Any) -> dict[str, float]:
        """`{name: value}` for these variables, from numbers or from what `chosen` gives."""
        try:
            return named_values(self.grid, values)
        except MisfitError as error:
            raise self.fault(str(error)) from None

    def __len__(self) -> int:
        if not self.axes:
            raise TypeError(f"{self} is a scalar, and has no length")
        return self.axes[0].size

    def __iter__(self) -> Iterator[Expression]:
        return (self._at(self.grid.positions[i], self.axes[1:]) for i in range(len(self)))

    def __reversed__(self) -> Iterator[Expression]:
        return iter(self[::-1])

    def __getitem__(self, key: Any) -> Expression:
        try:
            return self._entries[key]
        except AttributeError:
            self._entries = {}
        except (KeyError, TypeError):
            pass
        entry = self._select(key)
        if not entry.axes or type(key) in PLAIN_KEYS:
            try:
                self._entries[key] = entry
            except TypeError:
                return entry
        return entry

    @explained
    def _select(self, key: Any) -> Expression:
        keys = key if type(key) is tuple else (key,)
        if len(keys) == len(self.axes) and all(type(k) in PLAIN_KEYS for k in keys):
            try:
                return self._at(self.grid.positions[tuple(map(Axis.find, self.axes, keys))], ())
            except MisfitError:
                pass  # the key as a whole may be a label
        index, axes = select(self.axes, key)
        return self._at(self.grid.positions[index], axes)

    def _at(self, positions: Any, axes: Axes) -> Expression:
        grid = self.grid
        if not axes:
            first, last = grid.cells.start[positions : positions + 2].tolist()
            if 0 < last - first <= FEW_TERMS:
                ids, weights = grid.cells.ids[first:last], grid.cells.weights[first:last]
                terms = [
                    (weight, tuple([v for v in row if v != NONE]), grid.blocks)
                    for weight, row in zip(weights.tolist(), ids.tolist(), strict=True)
                ]
                return Expression((), terms, len(terms), True)
        return self.of(grid.take(np.asarray(positions), axes))

    def _along(self, axis: Any) -> tuple[int, ...]:
        try:
            return normalize_axis_tuple(range(self.ndim) if axis is None else axis, self.ndim)
        except (ValueError, TypeError):
            raise self.fault(f"the shape {self.shape} has no axis {axis!r}") from None

    def sum(self, axis: Any = None, *, keepdims: bool = False) -> Expression:
        """The sum of all entries, or along an axis or a tuple of axes."""
        over = self._along(axis)
        if not over:
            return self
        total = self.grid.summed(over)
        for k in sorted(over) if keepdims else ():
            total = total.with_new_axis(k)
        return self.of(total)

    def mean(self, axis: Any = None, *, keepdims: bool = False) -> Expression:
        count = math.prod(self.shape[k] for k in self._along(axis))
        return self.sum(axis, keepdims=keepdims) / count

    def prod(self, axis: int | None = None) -> Expression:
        lines = self.ravel() if axis is None else self._rearranged(np.moveaxis, axis, 0)
        return functools.reduce(Expression.__mul__, lines, lines.sum(0) * 0 + 1)

    def cumsum(self, axis: int | None = None) -> Expression:
        if axis is None and self.ndim != 1:
            return self.ravel().cumsum()
        (k,) = self._along(axis)
        sums = self._rearranged(np.moveaxis, k, -1).dot(np.tri(self.shape[k], dtype=bool).T)
        return self.of(replace(functions.rearranged(sums.grid, np.moveaxis, -1, k), axes=self.axes))

    def dot(self, other: Any) -> Expression:
        return self.__matmul__(other)

    def trace(self) -> Expression:
        return self.diagonal().sum(-1)

    def diagonal(self, *args: Any, **options: Any) -> Expression:
        return self._rearranged(np.diagonal, *args, **options)

    def transpose(self, *axes: Any) -> Expression:
        given = axes[0] if len(axes) == 1 else axes or None
        order = self._along(given)[:: -1 if given is None else 1]
        if len(order) != self.ndim:
            raise self.fault(f"{given} is not an order of {self.ndim} axes")
        return self.of(self.grid.transposed(order)) if self.ndim > 1 else self

    T = property(transpose)

    def reshape(self, *shape: Any, order: str = "C") -> Expression:
        return self._rearranged(np.reshape, shape[0] if len(shape) == 1 else shape, order=order)

    def ravel(self, order: str = "C") -> Expression:
        return self if self.ndim == 1 else self.reshape(-1, order=order)

    flatten = ravel

    @explained
    def _rearranged(self, function: Callable[..., Any], *args: Any, **options: Any) -> Expression:
        return self.of(functions.rearranged(self.grid, function, *args, **options))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        """The entries as objects. SciPy and pandas have no other hook, so it matters who asks."""
        frame = inspect.currentframe()
        caller = frame.f_back if frame else None
        module = caller.f_globals.get("__name__", "") if caller else ""
        if module.startswith("scipy.sparse"):  # it defers to our operators on one opaque object
            return np.fromiter([self], object).reshape(())
        if caller and module.startswith("pandas.") and self.axes:
            if caller.f_code.co_name == "dot" and make_pandas_defer(Expression):
                raise self.fault("for table @ x, import pandas before the variables are made")
            if any(axis.labels is not None for axis in self.axes):
                raise self.fault("pandas would drop its labels; use .to_pandas(), or .values")
        return self._objects()

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        names = OPERATORS.get(ufunc.__name__)
        if method == "__call__" and not options:
            if names and inputs[0] is self:
                return getattr(self, names[0])(*inputs[1:])
            if names:
                return getattr(self, names[1])(inputs[0])
            if ufunc is np.square:
                return self * self
        if method == "outer" and not options:
            a, b = map(as_expression, inputs)
            return ufunc(a[(..., *[None] * b.ndim)], b)
        if method == "reduce" and ufunc in (np.add, np.multiply) and set(options) <= {"axis"}:
            return (self.sum if ufunc is np.add else self.prod)(options.get("axis", 0))
        if "out" in options:
            raise self.fault("an array of numbers cannot hold it: write a = a + x, not a += x")
        if names:
            raise self.fault(f"this use of numpy.{ufunc.__name__} does not take expressions")
        raise self.fault(f"numpy.{ufunc.__name__} gives no polynomial")

    @explained
    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        name, (first, *rest) = function.__name__, args or (None,)
        if name in functions.JOIN:
            grids = [as_grid(operand(entry)) for entry in args[0]]
            return self.of(functions.joined(grids, function, *rest, **options))
        if name in ("dot", "inner", "outer", "vdot") and len(rest) == 1 and not options:
            return _product(name, first, rest[0])
        if name in COMPOSED:
            return self.of(composed(name, *args, **options))
        if first is self and name in functions.KEEP_AXES | functions.DROP_LABELS:
            return self._rearranged(function, *rest, **options)
        if first is self and name in METHODS:
            return getattr(self, name)(*rest, *options.pop("axes", ()), **options)
        if first is self and name in ("shape", "ndim", "size") and not (rest or options):
            return getattr(self, name)
        if first is self and name == "diff" and not rest and set(options) <= {"axis"}:
            before = (slice(None),) * self._along(options.get("axis", -1))[0]
            return self[(*before, slice(1, None))] - self[(*before, slice(-1))]
        raise MisfitError(f"numpy.{name} does not take expressions")


def as_expression(value: Any) -> Expression:
    """An expression from numbers, or from a list or a table of expressions."""
    return value if isinstance(value, Expression) else Expression.of(as_grid(operand(value)))


def _product(name: str, a: Any, b: Any) -> Any:
    if name == "outer":
        return as_expression(a).ravel()[:, None] * as_expression(b).ravel()[None, :]
    if name == "vdot":
        return (as_expression(a) * b).sum()
    counts = [side.ndim if hasattr(side, "ndim") else np.ndim(side) for side in (a, b)]
    if not all(counts):
        return a * b
    if counts[1] > 2:
        raise MisfitError(f"numpy.{name} takes at most a matrix on its right; use @")
    b = np.transpose(b) if name == "inner" else b
    return a @ b if isinstance(a, Expression) else b.__rmatmul__(a)
