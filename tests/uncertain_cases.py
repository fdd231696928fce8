"""Cheng et al.'s example, and uncertain weights with textbook formulas that share no code."""

import itertools
import math

import numpy as np

import cutwright as cw

CHENG = {
    (1, 2): (2, 3, 4),
    (1, 3): (3, 4, 5),
    (1, 4): (2, 3, 5),
    (2, 3): (2, 5, 7),
    (2, 5): (5, 6, 7),
    (3, 6): (5, 7, 9),
    (3, 7): (2, 3, 6),
    (4, 6): (5, 7, 8),
    (4, 7): (3, 5, 7),
    (5, 6): (2, 4, 5),
    (5, 8): (4, 6, 7),
    (6, 8): (7, 8, 9),
    (7, 8): (2, 4, 6),
}
CAUTIOUS_SIDES = ({1, 5, 6, 7}, {2, 3, 4, 8})
HOPEFUL_SIDES = ({1, 2, 6, 7}, {3, 4, 5, 8})


def cheng_graph():
    return cw.Graph([(u, v, cw.Zigzag(*abc)) for (u, v), abc in CHENG.items()])


def textbook_inverse(weight, alpha):
    match weight:
        case cw.Linear(a, b):
            return (1 - alpha) * a + alpha * b
        case cw.Zigzag(a, b, c):
            return float(np.interp(alpha, [0, 0.5, 1], [a, b, c]))
        case cw.Normal(e, sigma):
            return e + sigma * math.sqrt(3) / math.pi * math.log(alpha / (1 - alpha))
        case cw.Lognormal(e, sigma):
            return math.exp(e) * (alpha / (1 - alpha)) ** (math.sqrt(3) * sigma / math.pi)
        case cw.Empirical(points):
            return float(np.interp(alpha, [p[1] for p in points], [p[0] for p in points]))
    return weight


def random_weight(rng, kind):
    a, b, c = sorted(rng.randint(-4, 12) for _ in range(3))
    beliefs = sorted(rng.sample([0, 0.1, 0.25, 0.6, 0.8, 1], 3))
    return {
        "crisp": b,
        "linear": cw.Linear(a, c),
        "zigzag": cw.Zigzag(a, b, c),
        "normal": cw.Normal(b, rng.uniform(0.1, 5)),
        "lognormal": cw.Lognormal(rng.uniform(0, 2), rng.uniform(0.1, 1)),
        "empirical": cw.Empirical(list(zip((a, b, c), beliefs, strict=True))[: rng.randint(2, 3)]),
    }[kind]


def random_edges(rng, n, kinds):
    """The first edge is of the last kind, so not every weight is crisp."""
    pairs = [pair for pair in itertools.combinations(range(n), 2) if rng.random() < 0.8] or [(0, 1)]
    chosen = [kinds[-1], *rng.choices(kinds, k=len(pairs) - 1)]
    return [(*pair, random_weight(rng, kind)) for pair, kind in zip(pairs, chosen, strict=True)]


def edges_at(edges, alpha, maximise):
    return [(u, v, textbook_inverse(w, 1 - alpha if maximise else alpha)) for u, v, w in edges]
