"""The published algorithms' parameters, as objects to pass for `method`.

>>> from cutwright import Graph, MaxCut, solve
>>> solve(MaxCut(Graph([(1, 2), (2, 3)])), Macut(population=4, moves=100)).value
2
"""

import math
import numbers
from dataclasses import dataclass, fields
from typing import ClassVar, Literal

from cutwright.support.errors import CutwrightError

__all__ = [
    "CGrasp",
    "EdgeContraction",
    "Genetic",
    "GoemansWilliamson",
    "Grasp",
    "Macut",
    "Pts",
    "RankTwo",
    "SahniGonzalez",
    "Slsqp",
    "Tabu",
    "TwoExchange",
]

_LARGEST_COUNT = 2**62
"""Kernels count in int64."""


@dataclass(frozen=True, kw_only=True, repr=False)
class _Parameters:
    name: ClassVar[str]
    """The method that these parameters belong to."""

    def _count(self, least: int, *names: str) -> None:
        for name in names:
            value = getattr(self, name)
            if not isinstance(value, numbers.Integral) or not least <= int(value) <= _LARGEST_COUNT:
                self._refuse(name, f"a whole number from {least} up")
            object.__setattr__(self, name, int(value))

    def _number(self, most: float, *names: str) -> None:
        for name in names:
            value = getattr(self, name)
            if not isinstance(value, numbers.Real) or not 0 <= float(value) <= most:
                self._refuse(name, "a number from 0 " + (f"to {most}" if most < math.inf else "up"))
            object.__setattr__(self, name, float(value))

    def _refuse(self, name: str, wanted: str) -> None:
        raise CutwrightError(
            f"{type(self).__name__}'s {name} must be {wanted}, not {getattr(self, name)!r}"
        )

    def __repr__(self) -> str:
        changed = (f.name for f in fields(self) if getattr(self, f.name) != f.default)
        return f"{type(self).__name__}({', '.join(f'{x}={getattr(self, x)!r}' for x in changed)})"


@dataclass(frozen=True, kw_only=True, repr=False)
class Pts(_Parameters):
    """Wu and Hao's perturbation-based tabu search."""

    name: ClassVar[str] = "pts"
    moves: int = 1_000_000
    """MaxIter: the length of one search."""
    patience: int = 500
    """Piter: moves without improvement on the round's best cut that bring a perturbation."""
    perturbation: int = 150
    """γ: the vertices that a perturbation moves; at most a quarter of the graph."""
    tenure: int = 96
    """The highest step of the periodic tabu tenure; at most a quarter of the graph."""

    def __post_init__(self) -> None:
        self._count(1, "moves", "patience", "tenure")
        self._count(0, "perturbation")


@dataclass(frozen=True, kw_only=True, repr=False)
class Macut(Pts):
    """Wu and Hao's memetic algorithm. It also takes the parameters of `Pts`."""

    name: ClassVar[str] = "macut"
    population: int = 10
    min_parents: int = 2
    max_parents: int = 4
    renewal: int = 10
    """Once all members are equally good, this many offspring that are no better bring a new
    population. 0 is never, as in the paper."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._count(2, "population", "min_parents")
        self._count(self.min_parents, "max_parents")
        self._count(0, "renewal")


@dataclass(frozen=True, kw_only=True, repr=False)
class Genetic(_Parameters):
    """The genetic algorithm of Alsaeedi et al., sized as in their Example 2."""

    name: ClassVar[str] = "genetic"
    population: int = 800
    generations: int = 100
    crossover: float = 0.75
    """The share of the population that is chosen to breed."""
    mutation: float = 0.1
    """The chance that a chromosome has a 1 and a 0 swapped."""
    tolerance: float = 0.0
    """ε: a generation whose best value gains no more than this has not improved."""
    patience: int = 10
    """Generations in a row without improvement that end the evolution."""

    def __post_init__(self) -> None:
        self._count(2, "population")
        self._count(1, "generations", "patience")
        self._number(1, "crossover", "mutation")
        self._number(math.inf, "tolerance")


@dataclass(frozen=True, kw_only=True, repr=False)
class Tabu(_Parameters):
    """The tabu search of Alsaeedi et al."""

    name: ClassVar[str] = "tabu"
    tabu_size: int = 50
    """How many of the last solutions may not be visited again."""
    moves: int | None = None
    """max_iter: the length of one search. None is 1,000, or one a vertex if that is more."""

    def __post_init__(self) -> None:
        self._count(1, "tabu_size")
        if self.moves is not None:
            self._count(1, "moves")


@dataclass(frozen=True, kw_only=True, repr=False)
class Slsqp(_Parameters):
    """SciPy's SLSQP on the model with a diagonal, as Alsaeedi et al. use it."""

    name: ClassVar[str] = "slsqp"
    threshold: float = 0.6
    """Coordinates above this are rounded to 1."""
    steps: int = 100
    """SciPy's `maxiter`."""

    def __post_init__(self) -> None:
        self._number(1, "threshold")
        self._count(1, "steps")


@dataclass(frozen=True, kw_only=True, repr=False)
class CGrasp(_Parameters):
    """Continuous GRASP on the hypercube, with Commander's Table 1."""

    name: ClassVar[str] = "c-grasp"
    alpha: float = 0.4
    """The next coordinate is drawn from the best `1 - alpha` of the unfixed ones."""
    starts: int = 20
    """NumTimesToRun."""
    steps: int = 1000
    """MaxIters: constructions and local searches from each start."""
    directions: int = 20
    """MaxDirToTry."""
    patience: int = 1
    """MaxNumIterNoImprov: steps without improvement before the grid is halved."""

    def __post_init__(self) -> None:
        self._number(1, "alpha")
        self._count(1, "starts", "steps", "patience")
        self._count(0, "directions")


@dataclass(frozen=True, kw_only=True, repr=False)
class Grasp(_Parameters):
    """The discrete GRASP of Commander's Figure 1."""

    name: ClassVar[str] = "grasp"
    alpha: float = 0.4
    """The next vertex is drawn from the best `alpha` of the unplaced ones."""
    starts: int = 100

    def __post_init__(self) -> None:
        self._number(1, "alpha")
        self._count(1, "starts")


@dataclass(frozen=True, kw_only=True, repr=False)
class TwoExchange(_Parameters):
    """Commander's 2-exchange search from a maximum spanning tree."""

    name: ClassVar[str] = "two-exchange"
    starts: int = 100
    flips: bool = True
    """Whether a vertex may also cross alone. Swaps never change the sizes of the sides."""

    def __post_init__(self) -> None:
        self._count(1, "starts")
        if not isinstance(self.flips, bool):
            self._refuse("flips", "True or False")


@dataclass(frozen=True, kw_only=True, repr=False)
class RankTwo(_Parameters):
    """The rank-two relaxation of Burer, Monteiro and Zhang, known as CirCut."""

    name: ClassVar[str] = "rank-two"
    starts: int = 5
    patience: int = 10
    """Perturbations in a row without a better cut that end a start."""
    perturbation: float = 0.2
    """How far an angle is turned from its side's pole, as a share of π."""

    def __post_init__(self) -> None:
        self._count(1, "starts")
        self._count(0, "patience")
        self._number(1, "perturbation")


@dataclass(frozen=True, kw_only=True, repr=False)
class GoemansWilliamson(_Parameters):
    """The semidefinite relaxation, rounded by random hyperplanes."""

    name: ClassVar[str] = "goemans-williamson"
    hyperplanes: int = 100

    def __post_init__(self) -> None:
        self._count(1, "hyperplanes")


@dataclass(frozen=True, kw_only=True, repr=False)
class SahniGonzalez(_Parameters):
    """Sahni and Gonzalez's greedy construction."""

    name: ClassVar[str] = "sahni-gonzalez"
    order: Literal["given", "gain", "difference"] = "given"
    """Which vertex comes next: the graph's next, the one that adds most to the cut, or the one
    whose two sides differ most."""

    def __post_init__(self) -> None:
        if self.order not in ("given", "gain", "difference"):
            self._refuse("order", "'given', 'gain' or 'difference'")


@dataclass(frozen=True, kw_only=True, repr=False)
class EdgeContraction(_Parameters):
    """The worst-out heuristic of Kahruman et al. It has nothing to tune."""

    name: ClassVar[str] = "edge-contraction"
