import numpy as np
import pytest
from structured_cases import Mailbox, objective, optimum, with_rows

from cutwright.core.run import Run
from cutwright.heuristics.knapsack import solve
from cutwright.reductions.structure.knapsack import recognise


def solved(problem, exchange=None, **options):
    run = Run(problem, **options)
    solve(run, recognise(problem), exchange)
    return run


def rows(rng, n, kind):
    sizes, point = rng.integers(1, 30, (3, n)), rng.random(n) < 0.4
    loads, count = sizes @ point, point.sum()
    return {
        "count": (np.ones(n), count, count),
        "capacity": (sizes[0], -np.inf, loads[0]),
        "cover": (sizes[0], loads[0], np.inf),
        "equality": (sizes[0], loads[0], loads[0]),
        "real": (sizes[0] * np.pi * 1e-7, -np.inf, (loads[0] + 0.5) * np.pi * 1e-7),
        "signed": (sizes[0] - 15, -3, 4),
        "wide": (2 ** sizes[0], -np.inf, 2 ** sizes[0] @ point),
        "partial": (np.arange(n) < n // 2, 3, 3),
        "three": (sizes, -np.inf, loads),
        "mixed": ([np.ones(n), sizes[0]], [count, -np.inf], [count, loads[0]]),
    }[kind]


KINDS = "count capacity cover equality real signed wide partial three mixed"


@pytest.mark.parametrize("kind", KINDS.split())
@pytest.mark.parametrize("seed", range(6))
def test_reaches_the_optimum(kind, seed):
    rng = np.random.default_rng(seed)
    terms = objective(rng, 14, [0, 0.2, 1][seed % 3], spread=30 * (seed % 2))
    problem = with_rows(*terms, *rows(rng, 14, kind))
    best = optimum(problem)
    assert solved(problem, iterations=8, target=best, seed=seed).value == best


def large(n=300):
    rng = np.random.default_rng(0)
    return with_rows(*objective(rng, n, 0.1), *rows(rng, n, "three"))


def test_rows_that_cannot_both_hold_give_no_answer():
    terms = objective(np.random.default_rng(0), 8, 1)
    problem = with_rows(*terms, [np.ones(8), np.arange(1, 9)], [6, -np.inf], [np.inf, 20])
    assert solved(problem, iterations=2).best is None


def test_a_seed_fixes_the_answer():
    boxes = [Mailbox() for _ in range(3)]
    for box, seed in zip(boxes, (1, 1, 2), strict=True):
        solved(large(), box, iterations=1, threads=2, seed=seed)
    a, b, c = (box.population for box in boxes)
    assert np.array_equal(a, b) and not np.array_equal(a, c)


def test_stops_when_told():
    assert solved(large(), iterations=10**9, on_change=Run.stop).best is not None


def test_trades_feasible_points_only():
    problem = large()
    good = solved(problem, iterations=2)
    mailbox = Mailbox(np.ones(problem.n, bool), good.best)
    assert solved(problem, mailbox, iterations=0).value == good.value
    solved(problem, mailbox, iterations=1, threads=2)
    assert mailbox.population and all(map(problem.feasible, mailbox.population))
