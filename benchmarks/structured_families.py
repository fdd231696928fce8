"""Each family of constrained models: its files, its statement, and a recount of its answers."""

from functools import cached_property

import numpy as np
from common import data_folder, references
from structured_programs import Program, linear, read_lp, text_of

import cutwright as cw


class Case:
    """One file. `stated()` gives the model, and how to recount a result of it."""

    folder, column, seconds, sense = "", "best_known", 60, 1
    precision = 0.0
    """The share of itself to which the reference is known."""
    shift = 0.0
    """What the model's value has beyond the recount."""

    def __init__(self, file):
        self.file, self.path = file, data_folder() / self.folder / file
        self.name = file.removesuffix(".gz").removesuffix(".xz").rsplit(".", 1)[0]
        self.reference = float(references(self.folder)[file][self.column])
        self.tuning = self.is_tuning(sorted(self.files()).index(file))

    @classmethod
    def files(cls):
        return list(references(cls.folder))

    @classmethod
    def cases(cls):
        return [cls(file) for file in sorted(cls.files())]

    def is_tuning(self, position):
        return position % 2 == 0

    @property
    def target(self):
        return self.reference - self.sense * self.precision * abs(self.reference)

    def gap(self, value):
        """The share by which a value misses the reference, at most 1, which no answer has too."""
        if value is None:
            return 1.0
        missed = self.sense * (self.target - value) > 0
        return min(abs(self.reference - value) / max(abs(self.reference), 1), 1.0) * missed

    def by_program(self, x):
        return lambda result: self.program.value(np.ravel(result[x]))


def inside(result, n):
    return np.isin(np.arange(n), list(result.side)).astype(int)


class Qplib(Case):
    folder, precision = "qplib", 1e-8

    @classmethod
    def files(cls):
        return [file for file, line in references(cls.folder).items() if line["constraints"] != "0"]

    @cached_property
    def parsed(self):
        return read_lp(self.path)

    program = property(lambda self: self.parsed[0])
    sense = property(lambda self: self.program.sense)

    def stated(self):
        program, names = self.parsed
        return cw.read(self.path), lambda got: program.value([got.assignment[v] for v in names])


class Portfolio(Qplib):
    folder = "portfolio"

    @classmethod
    def files(cls):
        return list(references(cls.folder))

    def is_tuning(self, position):
        return position == 0

    @property
    def precision(self):
        """Half of the sixth digit."""
        return 0.5 * 10 ** (np.floor(np.log10(abs(self.reference))) - 5) / abs(self.reference)


class Qaplib(Case):
    folder, sense = "qaplib", -1
    seconds = property(lambda self: 10 if self.n <= 42 else 60)
    n = property(lambda self: self.factors.shape[1])

    @cached_property
    def factors(self):
        n, *numbers = map(int, text_of(self.path).split())
        return np.array(numbers[-2 * n * n :]).reshape(2, n, n)

    def cost(self, x):
        x, (a, b) = np.reshape(x, (self.n, self.n)), self.factors
        if (x.sum(0) != 1).any() or (x.sum(1) != 1).any():
            return None
        return float((a * b[np.ix_(x.argmax(1), x.argmax(1))]).sum())

    @cached_property
    def program(self):
        q, cells = np.kron(*self.factors), np.arange(self.n**2).reshape(self.n, self.n)
        q = np.triu(q + q.T) - np.diag(q.diagonal())
        rows = [(linear(line), 1, 1) for line in (*cells, *cells.T)]
        return Program(self.n**2, -1, (*np.nonzero(q), q[q != 0].astype(float)), rows)

    def stated(self):
        (a, b), x = self.factors, cw.permutation("x", self.n)
        return cw.Minimize(cw.pairwise(a, x, b)), lambda result: self.cost(result[x])


class QaplibQubo(Qaplib):
    """With shuffled variables, and a penalty that no item's whole cost outweighs."""

    shift = property(lambda self: -2.0 * self.n * self.penalty)

    @classmethod
    def cases(cls):
        return [case for case in super().cases() if case.n <= 30]

    @property
    def penalty(self):
        a, b = self.factors
        return int((a + a.T).sum(1).max() * b.max())

    def stated(self):
        n, same, every = self.n, np.eye(self.n), np.ones((self.n, self.n))
        squares = np.kron(same, every) + np.kron(every, same) - 4 * np.eye(n * n)
        q, order = np.kron(*self.factors) + self.penalty * squares, _shuffled(n * n)
        model = cw.Qubo(q[np.ix_(order, order)])
        return model, lambda result: self.cost(inside(result, n * n)[np.argsort(order)])


def _shuffled(n):
    return np.random.default_rng(n).permutation(n)


class Qkp(Case):
    folder, seconds = "qkp", 5

    @cached_property
    def program(self):
        _, n, *words = text_of(self.path).split()
        n, pairs = int(n), int(n) * (int(n) - 1) // 2
        profits, (_, capacity, *sizes) = np.split(
            np.array(words[: 2 * n + pairs + 2], float), [n + pairs]
        )
        i, j = (np.append(np.arange(n), ends) for ends in np.triu_indices(n, 1))
        objective = i[profits != 0], j[profits != 0], profits[profits != 0]
        return Program(n, 1, objective, [(linear(range(n), sizes), -np.inf, capacity)])

    def stated(self):
        n, (i, j, w), [((_, _, sizes), low, high)] = (
            self.program.n,
            self.program.objective,
            self.program.rows,
        )
        x, q = cw.binary("x", n), np.zeros((n, n))
        q[i, j] = w
        row = sizes @ x == high if low == high else sizes @ x <= high
        return cw.Maximize(x @ q @ x).subject_to(row), self.by_program(x)


class Diversity(Qkp):
    folder, precision = "diversity", 1e-6

    @cached_property
    def program(self):
        n, count, *words = text_of(self.path).split()
        i, j, w = np.array(words, float).reshape(-1, 3).T
        row = linear(range(int(n))), int(count), int(count)
        return Program(int(n), 1, (i.astype(int), j.astype(int), w), [row])


class Independent(Case):
    folder = "independent"

    @cached_property
    def graph(self):
        """The number of vertices, and the distinct edges from 0."""
        lines = [line.split() for line in text_of(self.path).splitlines() if line.strip()]
        edges = np.array([line[1:3] for line in lines if line[0] == "e"], int) - 1
        n = next(int(line[2]) for line in lines if line[0] == "p")
        return n, np.unique(np.sort(edges), axis=0)

    @cached_property
    def program(self):
        n, edges = self.graph
        return Program(n, 1, linear(range(n)), [(linear(edge), -np.inf, 1) for edge in edges])

    def size(self, x):
        return None if x[self.graph[1]].all(1).any() else float(x.sum())

    def stated(self):
        edges, x = self.graph[1], cw.binary("x", self.graph[0])
        model = cw.Maximize(x.sum()).subject_to(x[edges[:, 0]] + x[edges[:, 1]] <= 1)
        return model, lambda result: self.size(result[x])


class IndependentQubo(Independent):
    """To be minimised, so the reference is negated."""

    sense = -1

    def __init__(self, file):
        super().__init__(file)
        self.reference *= -1

    def stated(self):
        n, edges = self.graph
        q = -np.eye(n)
        q[tuple(edges.T)] = 2
        return cw.Qubo(q), lambda result: (size := self.size(inside(result, n))) and -size


class Hardcore(Case):
    folder, seconds = "hard", 3

    @classmethod
    def files(cls):
        return ["hardcore1500.txt.gz"]

    def stated(self):
        u, v, w = np.array(text_of(self.path).split()[2:], int).reshape(-1, 3).T

        def across(result):
            return float(w[np.isin(u, list(result.side)) != np.isin(v, list(result.side))].sum())

        return cw.MaxCut(cw.read(self.path)), across


class Colouring(Independent):
    """With the reference number of colours; the value is the number of edges that clash."""

    folder, column, sense = "colouring", "colours", -1

    def __init__(self, file):
        super().__init__(file)
        self.colours, self.reference = int(self.reference), 0.0

    def gap(self, value):
        """Clashes for each vertex."""
        return 1.0 if value is None else min(value / self.graph[0], 1.0)

    def clashes(self, x):
        u, v = self.graph[1].T
        return None if (x.sum(1) != 1).any() else float((x[u] * x[v]).sum())

    @cached_property
    def program(self):
        """The peers forbid clashes, as is usual."""
        n, edges = self.graph
        cells = np.arange(n * self.colours).reshape(n, -1)
        rows = [(linear(line), 1, 1) for line in cells]
        rows += [(linear(pair), -np.inf, 1) for edge in edges for pair in cells[edge].T]
        return Program(cells.size, -1, linear([0], 0), rows)

    def stated(self):
        (n, edges), x = self.graph, cw.choice("x", self.graph[0], self.colours)
        adjacent = np.zeros((n, n))
        adjacent[tuple(edges.T)] = 1
        model = cw.Minimize(cw.pairwise(adjacent, x, np.eye(self.colours)))
        return model, lambda result: self.clashes(result[x])


FAMILIES = {
    "qplib": Qplib,
    "qaplib": Qaplib,
    "qaplib-qubo": QaplibQubo,
    "qkp": Qkp,
    "diversity": Diversity,
    "portfolio": Portfolio,
    "independent": Independent,
    "independent-qubo": IndependentQubo,
    "hardcore": Hardcore,
    "colouring": Colouring,
}
