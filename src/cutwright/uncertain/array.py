"""Weights that are not plain numbers, and arrays that hold millions of them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from cutwright.support.arrays import Array, Floats
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import Describe, as_float, check_finite, pack_numbers, show


class Weight(ABC):
    """A row of parameters. Each formula is written once, for one row or for columns of them.

    The members with `row` in their names are for `WeightArray` and the criteria, not for users.
    """

    fuzzy: ClassVar[bool] = False
    row_rule: ClassVar[str]
    """What `row_is_valid` asks, in words."""
    __match_args__: ClassVar[tuple[str, ...]]

    @staticmethod
    @abstractmethod
    def row_is_valid(columns: Any) -> Any: ...

    def __post_init__(self) -> None:
        given = self.as_row()
        row = tuple(map(as_float, given))
        if not all(map(math.isfinite, row)):
            raise CutwrightError(f"{self.row_text(given)} needs finite numbers")
        if not self.row_is_valid(row):
            raise CutwrightError(f"{self.row_text(row)} needs {self.row_rule}")
        self._store(row)

    def as_row(self) -> tuple[float, ...]:
        return tuple([getattr(self, name) for name in self.__match_args__])

    def _store(self, row: tuple[float, ...]) -> None:
        for name, value in zip(self.__match_args__, row, strict=True):
            object.__setattr__(self, name, value)

    @classmethod
    def from_row(cls, row: Sequence[float]) -> Self:
        weight = cls.__new__(cls)
        cls._store(weight, tuple(row))
        return weight

    @classmethod
    def row_text(cls, row: Sequence[Any]) -> str:
        shown = (show(x) if isinstance(x, float) else repr(x) for x in row)
        return f"{cls.__name__}({', '.join(shown)})"

    def __repr__(self) -> str:
        return self.row_text(self.as_row())

    @classmethod
    def array(cls, *columns: Any) -> WeightArray:
        """Many weights of this kind, from one array (or one number) for each parameter.

        The graph that receives them checks them, so that an error can name the edge.
        """
        if len(columns) != len(cls.__match_args__):
            raise CutwrightError(f"{cls.__name__}.array takes {', '.join(cls.__match_args__)}")
        return cls._array(columns)

    @classmethod
    def _array(cls, columns: Sequence[Any]) -> WeightArray:
        try:
            table = np.array(np.broadcast_arrays(*(np.asarray(c, np.float64) for c in columns)))
            _, count = table.shape
        except (TypeError, ValueError, OverflowError):
            raise CutwrightError(
                f"{cls.__name__}.array takes flat arrays of numbers, all of one length"
            ) from None
        return WeightArray(np.zeros(count), (Block(cls, np.arange(count), table),))


class Block(NamedTuple):
    """The weights of one kind: their ascending positions, and one array for each parameter."""

    kind: Any
    positions: Array
    columns: Floats


@dataclass(frozen=True, eq=False, repr=False)
class WeightArray:
    """A sequence of uncertain or fuzzy weights, perhaps among crisp ones, held in arrays."""

    crisp: Floats
    """The crisp weights, and 0 at the positions that a block holds."""
    blocks: tuple[Block, ...]

    @classmethod
    def of(cls, weights: Sequence[Any], describe: Describe) -> WeightArray:
        crisp = list(weights)
        groups: dict[tuple[type, int], tuple[list[int], list[float]]]
        groups = defaultdict(lambda: ([], []))
        kinds = _kinds_among(crisp)
        for i, weight in enumerate(crisp):
            if type(weight) in kinds:
                row = weight.as_row()
                positions, parameters = groups[type(weight), len(row)]
                positions.append(i)
                parameters.extend(row)
                crisp[i] = 0.0
        blocks = tuple(
            Block(kind, np.array(positions), np.reshape(parameters, (-1, width)).T.copy())
            for (kind, width), (positions, parameters) in groups.items()
        )
        return cls(pack_numbers(crisp, describe).astype(np.float64), blocks)

    @property
    def fuzzy(self) -> bool:
        return any(block.kind.fuzzy for block in self.blocks)

    def check(self, describe: Describe) -> None:
        for kind, positions, columns in self.blocks:
            finite = np.asarray(np.isfinite(columns).all(axis=0))
            for i in np.flatnonzero(~(finite & kind.row_is_valid(columns)))[:1]:
                weight = kind.row_text(columns[:, i].tolist())
                need = kind.row_rule if finite[i] else "finite numbers"
                raise CutwrightError(f"{describe(positions[i])} {weight}, which needs {need}")
        check_finite(self.map(lambda _, columns: np.abs(columns).max(axis=0)), describe)
        examples = {block.kind.fuzzy: block.positions[0] for block in self.blocks if len(self)}
        if len(examples) > 1:
            both = " and ".join(f"{describe(i)} {self[i]!r}" for i in examples.values())
            raise CutwrightError(
                f"{both}: no criterion ranks fuzzy and uncertain weights together; "
                "restate one kind as the other, such as Triangle(a, b, c) as Zigzag(a, b, c)"
            )

    def map(self, formula: Callable[[Any, Floats], Any], crisp_factor: float = 1.0) -> Floats:
        """One number a weight: `formula(kind, columns)` for each block."""
        with np.errstate(all="ignore"):
            values = self.crisp * crisp_factor
            for kind, positions, columns in self.blocks:
                values[positions] = formula(kind, columns)
        return values

    def select(self, mask: Array) -> WeightArray:
        if mask.all():
            return self
        renumbered = np.cumsum(mask) - 1
        blocks = []
        for kind, positions, columns in self.blocks:
            if (kept := mask[positions]).any():
                blocks.append(Block(kind, renumbered[positions[kept]], columns.compress(kept, 1)))
        return WeightArray(self.crisp[mask], tuple(blocks))

    def __len__(self) -> int:
        return len(self.crisp)

    def __getitem__(self, position: int) -> Any:
        position = range(len(self))[position]
        for kind, positions, columns in self.blocks:
            i = np.searchsorted(positions, position)
            if i < len(positions) and positions[i] == position:
                return kind.from_row(columns[:, i].tolist())
        return float(self.crisp[position])

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist())

    def tolist(self) -> list[Any]:
        weights: list[Any] = self.crisp.tolist()
        for kind, positions, columns in self.blocks:
            for position, row in zip(positions.tolist(), columns.T.tolist(), strict=True):
                weights[position] = kind.from_row(row)
        return weights

    def __repr__(self) -> str:
        return f"WeightArray({len(self)} {'fuzzy' if self.fuzzy else 'uncertain'} weights)"


def _kinds_among(weights: Sequence[Any]) -> set[type]:
    return {kind for kind in set(map(type, weights)) if issubclass(kind, Weight)}


def pack_weights(weights: Any, describe: Describe) -> Array | WeightArray:
    """Checked weights: a plain array where all are crisp."""
    if not isinstance(weights, WeightArray):
        numeric = getattr(getattr(weights, "dtype", None), "kind", "O") != "O"
        if numeric or not _kinds_among(weights):
            return pack_numbers(weights, describe)
        weights = WeightArray.of(weights, describe)
    checked: WeightArray = weights
    checked.check(describe)
    return checked
