"""Recognise rows that make each item choose one option, with conflicts and capacities beside."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, triu, vstack

from cutwright.core.row_problem import Factors, RowProblem
from cutwright.reductions.structure.literals import MOST_PAIRS, expandable
from cutwright.reductions.structure.one_hot import OneHot, one_hot
from cutwright.reductions.structure.options import Shared, interchangeable, shared_of
from cutwright.support.arrays import Array, Cut, Floats

LARGEST_CLIQUE = 16
"""A larger at-most-one row is cheaper to keep as a load than as conflicts between pairs."""

MOST_LOADS = 4
"""The mean number of capacity rows on a cell. With more, they are the problem's real structure."""


class Capacities(NamedTuple):
    sizes: Any
    """A SciPy matrix with a row for each cell and a column for each capacity."""
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Choices:
    """Each item takes one of its cells. The value is the problem's, up to a constant.

    A variable outside the one-hot rows is an item with two cells. Matrices are SciPy's, and
    those between cells are symmetric.
    """

    n: int
    """How many variables the problem has."""
    start: Array
    """Item `i` owns the cells `start[i]` to `start[i + 1]`."""
    variables: Array
    """The variable of each cell, or -1 for the cell that chooses none."""
    linear: Floats
    links: Any
    shared: Shared
    conflicts: Any
    capacities: Capacities
    options: int = 0
    """How many options there are, if renaming them changes nothing; otherwise 0."""
    least: float = -np.inf
    """A lower value stands for an answer that is not feasible."""

    @property
    def items(self) -> int:
        return len(self.start) - 1

    @property
    def owners(self) -> Array:
        return np.repeat(np.arange(self.items), np.diff(self.start))

    @property
    def constrained(self) -> bool:
        return bool(self.conflicts.nnz or len(self.capacities.low))

    @property
    def description(self) -> str:
        kind = f"{self.items} choices among up to {np.diff(self.start).max()} options"
        if self.options:
            kind = f"{self.items} choices among {self.options} interchangeable options"
        conflicts = ", with conflicts" * bool(self.conflicts.nnz or self.least > -np.inf)
        return kind + conflicts + ", with capacities" * bool(len(self.capacities.low))

    def point(self, labels: Array) -> Cut:
        """`labels` holds the position of each item's cell among its own."""
        point = np.zeros(self.n + 1, np.bool_)
        point[self.variables[self.start[:-1] + labels]] = True
        return point[:-1]

    def labels(self, point: Cut) -> Array:
        """The labels of a feasible point."""
        labels, owners = np.zeros(self.items, np.int64), self.owners
        for taken in (self.variables < 0, np.append(point, False)[self.variables]):
            cells = np.flatnonzero(taken)
            labels[owners[cells]] = cells - self.start[owners[cells]]
        return labels

    def without_objective(self) -> Choices:
        """The search for any answer, which counts conflicts. There must be no capacities."""
        links, none = -self.conflicts, csr_array(self.conflicts.shape)
        plain = replace(self, linear=0 * self.linear, shared=Shared.none(self.items), least=0.0)
        return _with_options(replace(plain, links=links, conflicts=none))


def recognise(problem: RowProblem) -> Choices | None:
    rows = one_hot(problem)
    if rows is None:
        return None
    rows = _live(rows) if rows.barred.any() else rows
    are_items = _items(rows)
    if are_items is None:
        return None
    sizes = np.diff(rows.groups.indptr)
    wide = ~are_items & (sizes > LARGEST_CLIQUE)
    cliques = rows.groups[np.flatnonzero(~are_items & ~wide)]
    loads = problem.matrix[rows.others]
    mixed = ((loads > 0).sum(axis=1) > 0) & ((loads < 0).sum(axis=1) > 0)
    if mixed.any() or loads.nnz + sizes[wide].sum() > MOST_LOADS * problem.n:
        return None
    if (np.diff(cliques.indptr).astype(np.int64) ** 2).sum() > 2 * MOST_PAIRS:
        return None
    start, variables = _cells(rows, are_items)
    if not np.diff(start).all():
        return None
    kept = next((f for f in problem.factors if _aligned(f, start, variables)), None)
    rest = replace(problem, factors=tuple(f for f in problem.factors if f is not kept))
    if not expandable(rest):
        return None
    if kept is not None:
        start, variables = _led_by(kept.variables, start, variables)
    rest, owners = rest.expanded(), np.repeat(np.arange(len(start) - 1), np.diff(start))
    real = np.flatnonzero(variables >= 0)
    cell = np.full(problem.n, -1)
    cell[variables[real]] = real
    linear = np.append(rest.linear, 0.0)[variables]
    shared = (
        Shared.none(len(start) - 1) if kept is None else shared_of(kept, len(start) - 1, linear)
    )
    clashing = triu(cliques.T @ cliques, 1).tocoo()
    found = Choices(
        problem.n,
        start,
        variables,
        linear,
        _between(owners, cell[rest.u], cell[rest.v], rest.w),
        shared,
        _between(owners, cell[clashing.row], cell[clashing.col], np.ones(clashing.nnz)),
        _capacities(problem, rows, rows.groups[np.flatnonzero(wide)], variables),
    )
    aimless = not (found.links.nnz or shared.graph.nnz or len(found.capacities.low))
    if aimless and found.conflicts.nnz and np.array_equal(linear, linear[start[owners]]):
        return found.without_objective()
    return _with_options(found)


def _live(rows: OneHot) -> OneHot:
    """Without the barred variables, and the groups that then say nothing new."""
    groups = csr_array(rows.groups * ~rows.barred)
    groups.eliminate_zeros()
    sizes = np.diff(groups.indptr)
    pins = np.flatnonzero(rows.exact & (sizes == 1))
    kept = (sizes > 1) | (rows.exact & (sizes == 0))
    kept[pins[np.unique(groups.indices[groups.indptr[pins]], return_index=True)[1]]] = True
    return replace(rows, groups=groups[np.flatnonzero(kept)], exact=rows.exact[kept])


def _items(rows: OneHot) -> Cut | None:
    """The groups that are items: all the exact ones, and others as far as they are disjoint."""
    groups, sizes = rows.groups, np.diff(rows.groups.indptr)
    covered = groups.T @ rows.exact
    if covered.max() > 1:
        return None
    spare = ~rows.exact & (groups @ covered == 0)
    alone = spare & (groups @ (groups.T @ spare) == sizes)
    wide = spare & (sizes > 2)
    wide &= groups @ (groups.T @ wide) == sizes
    are_items: Cut = rows.exact | alone | (wide & (groups @ (groups.T @ alone) == 0))
    needed = np.count_nonzero(~rows.barred) / (2 if len(rows.others) or not are_items.all() else 8)
    return are_items if sizes[are_items].sum() >= max(needed, 1) else None


def _cells(rows: OneHot, are_items: Cut) -> tuple[Array, Array]:
    groups = rows.groups[np.flatnonzero(are_items)].tocoo()
    count, loose = groups.shape[0], np.flatnonzero((groups.sum(axis=0) == 0) & ~rows.barred)
    own = count + np.arange(len(loose))
    optional = np.append(np.flatnonzero(~rows.exact[are_items]), own)
    owners = np.concatenate([groups.row, own, optional])
    variables = np.concatenate([groups.col, loose, np.full(len(optional), -1)])
    start = np.cumsum(np.bincount(owners + 1, minlength=count + len(loose) + 1))
    return start, variables[np.argsort(owners, kind="stable")]


def _owners_of(matrix: Array, start: Array, variables: Array) -> Array:
    """The item of each variable in the matrix; -1 for one that is barred."""
    owner = np.full(max(variables.max(), matrix.max()) + 2, -1)
    owner[variables] = np.repeat(np.arange(len(start) - 1), np.diff(start))
    return np.asarray(owner[matrix])


def _aligned(factors: Factors, start: Array, variables: Array) -> bool:
    """Whether each row of the factors' variables is an item, and their table is symmetric."""
    matrix, owners = factors.variables, _owners_of(factors.variables, start, variables)
    whole = (owners == owners[:, :1]).all() and owners.min() >= 0
    distinct = whole and np.bincount(matrix.ravel()).max() == 1
    exact = distinct and (np.diff(start)[owners[:, 0]] == matrix.shape[1]).all()
    return bool(exact) and np.array_equal(factors.table, factors.table.T)


def _led_by(matrix: Array, start: Array, variables: Array) -> tuple[Array, Array]:
    """The same items, with the rows of the matrix first and in its order."""
    sizes, rest = np.diff(start), np.ones(len(start) - 1, np.bool_)
    rest[_owners_of(matrix[:, 0], start, variables)] = False
    start = np.cumsum(np.concatenate([[0], np.full(len(matrix), matrix.shape[1]), sizes[rest]]))
    return start, np.append(matrix, variables[np.repeat(rest, sizes)])


def _between(owners: Array, u: Array, v: Array, w: Floats) -> Any:
    """The symmetric matrix of those pairs of cells that can both be taken."""
    kept = (u >= 0) & (v >= 0) & (owners[u] != owners[v])
    half = coo_array((w[kept], (u[kept], v[kept])), shape=(len(owners),) * 2).tocsr()
    return half + half.T


def _capacities(problem: RowProblem, rows: OneHot, cliques: Any, variables: Array) -> Capacities:
    sizes = vstack([problem.matrix[rows.others], cliques], format="csr")
    sizes.resize((sizes.shape[0], problem.n + 1))
    low = np.append(problem.low[rows.others], np.full(cliques.shape[0], -np.inf))
    high = np.append(problem.high[rows.others], np.ones(cliques.shape[0]))
    return Capacities(sizes.T.tocsr()[variables % (problem.n + 1)], low, high)


def _with_options(found: Choices) -> Choices:
    """With its cells in the order of their options, where those are interchangeable."""
    sizes, linear = np.diff(found.start), found.linear
    if found.constrained or np.ptp(sizes) or (linear != linear[found.start[found.owners]]).any():
        return found
    same = interchangeable(found.links, found.shared, found.items)
    if same is None:
        return found
    order, shared = same
    none = csr_array(found.links.shape)
    variables = found.variables[order]
    return replace(found, variables=variables, links=none, shared=shared, options=int(sizes[0]))
