"""Small random models with every kind of variable and constraint, and their answers.

The oracle is plain Python on exact fractions. One function states each term twice: on our
expressions, and on the numbers of an assignment.
"""

import itertools
import math
import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

import cutwright as cw

MOST_POINTS = 300
"""Keeps the enumeration of one model to some hundredths of a second."""

SCALES = ("whole", "eighths", "cents", "mixed")
"""Whole numbers, binary fractions, decimals, and 2**40 beside 2**-20."""


@dataclass
class Row:
    """`polynomial <sense> 0`, with a cost of `weight * excess**power` in place of a ban if soft."""

    name: str
    polynomial: list
    sense: str
    soft: tuple | None = None

    def excess(self, assignment):
        load = total(self.polynomial, assignment)
        return {"<=": max(load, 0), ">=": max(-load, 0), "==": abs(load)}[self.sense]


@dataclass
class Case:
    model: object
    sense: int
    """+1 to maximise."""
    points: list
    """Every assignment that the variables allow, as `{name: value}`."""
    objective: list
    """Pairs of a coefficient and the names that it multiplies."""
    rows: list
    scale: str

    def value(self, assignment):
        """Exact, with the costs of soft rows. Cents count as decimals, not as their floats."""
        soft = (row for row in self.rows if row.soft)
        cost = sum(row.soft[0] * row.excess(assignment) ** row.soft[1] for row in soft)
        return total(self.objective, assignment) - self.sense * cost

    def broken(self, assignment):
        return [row.name for row in self.rows if not row.soft and row.excess(assignment)]

    def can_hold(self, names):
        """Whether some assignment meets all the rows of these names."""
        rows = [row for row in self.rows if row.name in names]
        return any(not any(row.excess(point) for row in rows) for point in self.points)

    @cached_property
    def feasible(self):
        """Pairs of an assignment and its exact value, best first."""
        pairs = [(point, self.value(point)) for point in self.points if not self.broken(point)]
        return sorted(pairs, key=lambda pair: -self.sense * pair[1])

    @property
    def best(self):
        return self.feasible[0][1] if self.feasible else None

    def agrees(self, reported, exact):
        """Whether a reported value is the exact one, but for the rounding of floats."""
        if self.scale == "cents":
            return math.isclose(reported, exact, rel_tol=1e-12, abs_tol=1e-10)
        return reported == exact or reported == float(exact)


def total(polynomial, assignment):
    """Added over a common denominator, which is far quicker than adding fractions."""
    scale, get = math.lcm(*(c.denominator for c, _ in polynomial)), assignment.__getitem__
    whole = (c.numerator * scale // c.denominator * math.prod(map(get, ns)) for c, ns in polynomial)
    return Fraction(sum(whole), scale)


def random_case(seed, *, degree=3, soft=True, quadratic_rows=True, scale=None):
    """A model and its oracle. `degree=2` and the other options suit narrower file formats."""
    rng = random.Random(seed)
    maker = _Maker(rng, scale or rng.choice(SCALES))
    maker.declare()
    expression, objective = maker.objective(degree)
    relations, rows = [], []
    for k in range(rng.randint(0, 4)):
        relation, own = maker.constraint(f"r{k}", 2 if quadratic_rows else 1)
        if soft and rng.random() < 0.25:
            linear = all(len(names) < 2 for row in own for _, names in row.polynomial)
            weight, power = rng.randint(1, 6), rng.choice([1, 2]) if linear else 1
            relation = relation.soft(weight, ["linear", "quadratic"][power - 1])
            for row in own:
                row.soft = (weight, power)
        relations.append(relation)
        rows += own
    sense = rng.choice([1, -1])
    model = (cw.Maximize if sense > 0 else cw.Minimize)(expression).subject_to(relations)
    return Case(model, sense, maker.points, objective, rows, maker.scale)


def _given(number):
    """A fraction as a user would type it."""
    return int(number) if number.denominator == 1 else float(number)


class _Maker:
    def __init__(self, rng, scale):
        self.rng, self.scale = rng, scale
        self.points, self.arrays, self.entries, self.binaries, self.matrices = [{}], [], {}, [], []

    def number(self):
        whole = Fraction(self.rng.choice([-1, 1]) * self.rng.randint(1, 9))
        if self.scale == "mixed":
            return whole * Fraction(2) ** self.rng.choice([-20, 0, 0, 0, 40])
        if self.scale == "cents":
            return whole + Fraction(self.rng.randint(-99, 99), 100)
        return whole / 8 if self.scale == "eighths" else whole

    def declare(self):
        kinds = ["binary", "spin", "integer", "choice", "permutation"]
        for kind in self.rng.sample(kinds, self.rng.randint(1, 4)):
            x, names, values = self._variable(kind)
            if len(self.points) * len(values) > MOST_POINTS:
                continue
            own = [dict(zip(names, each, strict=True)) for each in values]
            self.points = [point | more for point in self.points for more in own]
            self.arrays.append((x.ravel(), names))
            self.entries.update(zip(names, x.ravel(), strict=True))
            self.binaries += names if kind not in ("spin", "integer") else []
            self.matrices += [(x, np.reshape(names, x.shape).tolist())] if x.ndim == 2 else []

    def _variable(self, kind):
        rng, stem = self.rng, kind[0]
        count = rng.randint(2, 5 if kind == "binary" else 3)
        labels = rng.choice([range(count), "ABCDE"[:count], [7, 3, 5, 1, 9][:count]])
        axis = count if isinstance(labels, range) else list(labels)
        names = [f"{stem}[{label}]" for label in labels]
        if kind == "integer":
            low = rng.randint(-3, 2)
            values = range(low, low + rng.randint(1, 5))
            x = cw.integer(stem, axis, low=low, high=values[-1])
            return x, names, list(itertools.product(values, repeat=count))
        if kind in ("binary", "spin"):
            values = itertools.product([0 if kind == "binary" else -1, 1], repeat=count)
            return getattr(cw, kind)(stem, axis), names, list(values)
        if kind == "choice":
            width = rng.randint(2, 3)
            picks = itertools.product(range(width), repeat=count)
        else:
            width = count + (rng.random() < 0.3)
            picks = itertools.permutations(range(width), count)
        values = [[int(a == b) for a in pick for b in range(width)] for pick in picks]
        names = [f"{stem}[{label},{b}]" for label in labels for b in range(width)]
        return getattr(cw, kind)(stem, axis, width), names, values

    def monomials(self, count, degree):
        """Written with a loop."""
        names = list(self.entries)
        polynomial = [
            (self.number(), tuple(self.rng.choices(names, k=self.rng.randint(1, degree))))
            for _ in range(count)
        ]
        terms = (_given(c) * math.prod(self.entries[n] for n in ns) for c, ns in polynomial)
        return sum(terms), polynomial

    def table(self, rows, columns, number=None):
        number = number or self.number
        exact = [
            [number() * (self.rng.random() < 0.7) for _ in range(columns)] for _ in range(rows)
        ]
        return np.array([list(map(_given, row)) for row in exact]), exact

    def objective(self, degree):
        rng, constant = self.rng, self.number()
        expression, polynomial = self.monomials(rng.randint(1, 6), degree)
        expression, polynomial = expression + _given(constant), [*polynomial, (constant, ())]
        for x, names in self.arrays:
            given, exact = self.table(1, len(names))
            expression -= given[0] @ x
            polynomial += [(-c, (name,)) for c, name in zip(exact[0], names, strict=True)]
            if degree > 1 and len(names) < 7 and rng.random() < 0.5:
                given, exact = self.table(len(names), len(names))
                expression += x @ given @ x
                pairs = itertools.product(enumerate(names), repeat=2)
                polynomial += [(exact[i][j], (a, b)) for (i, a), (j, b) in pairs]
        for x, names in self.matrices if degree > 1 else ():
            if rng.random() < 0.6:
                (n, k), factor = x.shape, rng.choice([1, -1, 2])
                first, a = self.table(n, n)
                second, b = self.table(k, k, lambda: Fraction(rng.randint(-2, 5)))
                expression += factor * cw.pairwise(first, x, second)
                polynomial += [
                    (factor * a[i][j] * b[p][q], (names[i][p], names[j][q]))
                    for i, j, p, q in itertools.product(range(n), range(n), range(k), range(k))
                ]
        return expression, [term for term in polynomial if term[0]]

    def constraint(self, name, degree):
        rng, sense = self.rng, self.rng.choice(["<=", "<=", ">=", ">=", "=="])
        compare = {"<=": "__le__", ">=": "__ge__", "==": "__eq__"}[sense]
        kind = rng.choice(["scalar", "scalar", "array", "implies"])
        if kind == "implies" and len(self.binaries) > 1:
            a, b = rng.sample(self.binaries, 2)
            relation = cw.implies(self.entries[a], self.entries[b])
            return relation.named(name), [Row(name, [(1, (a,)), (-1, (b,))], "<=")]
        if kind == "array":
            x, names = rng.choice(self.arrays)
            given, exact = self.table(2, len(names))
            sums = [[(c, (n,)) for c, n in zip(row, names, strict=True) if c] for row in exact]
            ends = [self._end(polynomial) for polynomial in sums]
            rows = [Row(f"{name}[{r}]", [*sums[r], (-ends[r], ())], sense) for r in range(2)]
            return getattr(given @ x, compare)(list(map(_given, ends))).named(name), rows
        expression, polynomial = self.monomials(rng.randint(1, 4), rng.randint(1, degree))
        end = self._end(polynomial)
        relation = getattr(expression, compare)(_given(end))
        return relation.named(name), [Row(name, [*polynomial, (-end, ())], sense)]

    def _end(self, polynomial):
        """The load of some point, or a little off it: so rows are often tight, and may clash."""
        end = Fraction(total(polynomial, self.rng.choice(self.points)))
        end += self.rng.choice([0, 0, 0, 1, -1])
        return end if self.scale == "cents" else Fraction(float(end))
