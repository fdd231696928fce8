import numpy as np
import pytest
from structured_cases import Mailbox, conflicting, objective, optimum, with_rows

from cutwright.core.run import Run
from cutwright.heuristics.conflicts import plateau, search, solve
from cutwright.reductions.structure.conflicts import recognise


def solved(problem, exchange=None, **options):
    run = Run(problem, **options)
    solve(run, recognise(problem), exchange)
    return run


def unweighted(n, count, seed=0):
    return conflicting(np.random.default_rng(seed), n, count, np.ones(n), np.zeros((n, n)))


@pytest.mark.parametrize("seed", range(24))
def test_reaches_the_optimum(seed):
    rng = np.random.default_rng(seed)
    terms = objective(rng, 13, [0, 0.3, 1][seed % 3], spread=30 * (seed % 2))
    problem = conflicting(rng, 13, 8, *terms, negated=0.4 * (seed % 4 > 1))
    best = optimum(problem)
    assert solved(problem, iterations=8, target=best, seed=seed).value == best


@pytest.mark.parametrize("style", search.STYLES)
@pytest.mark.parametrize("seed", range(3))
def test_each_tabu_style_finds_the_largest_set(style, seed):
    problem = unweighted(14, 9, seed)
    board = plateau.Board.empty(14)
    plateau.wander(plateau.bit_rows(recognise(problem).graph), board, style, 3000, seed)
    best = (board.best[0] >> np.arange(14) & 1).astype(bool)
    assert problem.feasible(best) and best.sum() == optimum(problem)


def test_counters_that_wrap_keep_the_set_independent():
    leaves = np.hstack([np.ones((300, 1)), np.eye(300)])
    problem = with_rows(np.ones(301), np.zeros((301, 301)), leaves, -np.inf, 1)
    board = plateau.Board.empty(301)
    plateau.wander(plateau.bit_rows(recognise(problem).graph), board, search.STYLES[0], 20000, 1)
    best = np.unpackbits(board.best.view(np.uint8), bitorder="little")[:301].astype(bool)
    assert problem.feasible(best) and best.sum() == 300


def test_a_seed_fixes_the_answer():
    problem = unweighted(400, 900)
    a, b, c = (solved(problem, iterations=1, threads=2, seed=seed).best for seed in (1, 1, 2))
    assert (a == b).all() and (a != c).any()


def test_stops_when_told():
    run = solved(unweighted(400, 900), iterations=10**9, on_change=Run.stop)
    assert run.best is not None


def test_trades_feasible_points_only():
    rng = np.random.default_rng(1)
    problem = conflicting(rng, 60, 90, *objective(rng, 60, 0.2), negated=0.5)
    good = solved(problem, iterations=2)
    mailbox = Mailbox(~recognise(problem).flipped, good.best)
    assert solved(problem, mailbox, iterations=0).value == good.value
    solved(problem, mailbox, iterations=1, threads=2)
    assert len(mailbox.population) == 2 and all(map(problem.feasible, mailbox.population))
