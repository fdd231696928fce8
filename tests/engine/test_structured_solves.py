"""Each search for a structure, as a user reaches it through `solve`."""

import itertools
import signal

import dimod
import numpy as np
import pytest
from distributed import Client, LocalCluster

import cutwright as cw
from cutwright.core.run import Run
from cutwright.engine.islands import islands
from cutwright.heuristics.choices import search as choices_search
from cutwright.reductions.lowering import lower
from cutwright.reductions.structure import choice, penalties

ENDLESS = {"time_limit": 600, "threads": 2, "seed": 1}


def tables(n):
    return np.random.default_rng(n).integers(1, 50, (2, n, n)) * (1 - np.eye(n, dtype=int))


def edges(n, density):
    return np.nonzero(np.triu(np.random.default_rng(n).random((n, n)) < density, 1))


def assignment():
    a, b = tables(25)
    return cw.Minimize(cw.pairwise(a, cw.permutation("x", 25), b))


def tour():
    following = np.roll(np.eye(40), 1, axis=1)
    return cw.Minimize(cw.pairwise(following, cw.permutation("x", 40), tables(40)[0]))


def choices(most=None):
    x = cw.choice("x", 60, 4)
    model = cw.Minimize(cw.pairwise(tables(60)[0], x, np.eye(4)))
    return model if most is None else model.subject_to(np.arange(60) @ x <= most)


def colouring():
    (u, v), x, used = edges(60, 0.5), cw.choice("x", 60, 16), cw.binary("used", 16)
    return cw.Minimize(used.sum()).subject_to(x[u] + x[v] <= used)


def conflicts():
    (u, v), x = edges(300, 0.1), cw.binary("x", 300)
    return cw.Maximize(x.sum()).subject_to(x[u] + x[v] <= 1)


def knapsack():
    (a, b), x = tables(300), cw.binary("x", 300)
    return cw.Maximize(x @ (a - 25) @ x).subject_to((b[0] + 1) @ x <= 1500)


def mesh(side=30):
    cells, x = np.arange(side * side).reshape(side, side), cw.binary("x", side * side)
    u, v = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    return cw.Minimize((x[u] + x[v] - 2 * x[u] * x[v]).sum()).subject_to(x.sum() == side**2 // 2)


def penalised(n=12, weight=20_000):
    same, every = np.eye(n), np.ones((n, n))
    squares = np.kron(same, every) + np.kron(every, same) - 4 * np.eye(n * n)
    order = np.random.default_rng(0).permutation(n * n)
    return cw.Qubo((np.kron(*tables(n)) + weight * squares)[np.ix_(order, order)])


MODELS = {
    "permutation of 25, objective in two factors": assignment,
    "tour of 40": tour,
    "60 choices among 4 interchangeable options": choices,
    "60 choices among up to 4 options, with capacities": lambda: choices(450),
    "colouring of 60 with the fewest of 16 colours": colouring,
    f"{len(edges(300, 0.1)[0]):,} conflicts": conflicts,
    "a knapsack row": knapsack,
    "a sparse graph under a row": mesh,
    "permutation of 12, objective in two factors (from penalties)": penalised,
}


@pytest.fixture(scope="module", params=MODELS)
def description(request):
    return request.param


@pytest.fixture(scope="module")
def model(description):
    return MODELS[description]()


@pytest.fixture(scope="module")
def good(model):
    return cw.solve(model, "search", iterations=3, seed=5, threads=2)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=1, processes=True, **options) as cluster, Client(cluster) as own:
        yield own


@pytest.mark.parametrize("seconds", [1e-3, 0.3])
def test_the_default_method_answers_within_any_limit(model, seconds):
    result = cw.solve(model, time_limit=seconds, threads=2)
    assert cw.verify(model, result, time_limit=0).feasible


def test_the_structure_is_named(good, description):
    assert good.structure == description


def test_a_seed_repeats(model, good):
    again = cw.solve(model, "search", iterations=3, seed=5, threads=2)
    assert again.assignment == good.assignment


def test_a_callback_cancels(model):
    result = cw.solve(model, "search", callback=lambda now: now.value is not None, **ENDLESS)
    assert result.status == "feasible"
    assert not result.interrupted


def test_ctrl_c_keeps_the_answer(model):
    pressed = []

    def press(now):
        if now.value is not None and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    result = cw.solve(model, "search", callback=press, **ENDLESS)
    assert result.interrupted
    assert cw.verify(model, result, time_limit=0).feasible


def test_a_checkpoint_resumes(model, tmp_path):
    options = {"checkpoint": tmp_path / "state.npz", "threads": 2}
    first = cw.solve(model, "search", iterations=3, seed=5, **options)
    second = cw.solve(model, "search", iterations=1, seed=6, **options)
    assert next(now.value for now in second.history if now.value is not None) == first.value
    assert model.statement.sense * (second.value - first.value) >= 0


def test_islands_alone_reach_a_good_value(model, good, client):
    lowering = lower(model.statement)
    target = lowering.to_problem(good.value - 0.02 * model.statement.sense * abs(good.value))
    run = Run(lowering.problem, target=target).part(seconds=60)
    run.target = target
    with islands(run, client):
        while not run.stopped:
            client.nthreads()
    assert run.value >= target


def test_shuffled_rows_of_a_cqm_and_of_its_lp_file(tmp_path):
    n, rng = 6, np.random.default_rng(0)
    (a, b), cells, cqm = tables(n), np.arange(n * n).reshape(n, n), dimod.CQM()
    names = np.array([f"v{k}" for k in rng.permutation(n * n)])
    cqm.add_variables("BINARY", sorted(names.tolist()))
    objective = dimod.BQM(np.kron(a, b), "BINARY")
    cqm.set_objective(objective.relabel_variables(dict(enumerate(names.tolist())), inplace=False))
    for line in rng.permutation([*cells, *cells.T]):
        cqm.add_constraint([(name, 1) for name in names[line].tolist()], "==", 1)
    (tmp_path / "model.lp").write_text(dimod.lp.dumps(cqm))
    best = min((a * b[np.ix_(p, p)]).sum() for p in itertools.permutations(range(n)))
    for model in (cw.from_cqm(cqm), cw.read(tmp_path / "model.lp")):
        result = cw.solve(model, "search", iterations=2, seed=1)
        assert result.structure == "permutation of 6, objective in two factors"
        assert result.value == best


@pytest.mark.parametrize("limit", [{"iterations": 3}, {"time_limit": 60}])
def test_a_guess_that_cuts_off_the_optimum_costs_only_time(limit):
    """The penalties are too weak: the last item costs more than leaving it out does."""
    n = 4
    same, every = np.eye(n), np.ones((n, n))
    q = 100 * (np.kron(same, every) + np.kron(every, same) - 4 * np.eye(n * n))
    q += 36 * np.kron(1 - same, 1 - same)
    x = np.array(list(itertools.product((0, 1), repeat=n * n)))
    values = ((x @ q) * x).sum(1)
    assert x[values.argmin()].sum() < n
    result = cw.solve(cw.Qubo(q), "search", target=values.min(), seed=1, **limit)
    assert result.structure.endswith("(from penalties)")
    assert result.value == values.min()
    assert result.bound is None or result.bound <= result.value


def test_a_mesh_is_bisected_along_a_line():
    assert cw.solve(mesh(60), "search", iterations=3, seed=1, threads=1).value == 60


def test_planted_groups_of_equal_size_are_found():
    """The objective alone would put all items in one group."""
    group, x = np.arange(60) % 4, cw.choice("x", 60, 4)
    friends = 1.0 * (group[:, None] == group) + np.random.default_rng(0).integers(0, 2, (60, 60))
    model = cw.Maximize(cw.pairwise(friends, x, np.eye(4))).subject_to(x.sum(0) <= 15)
    problem = lower(model.statement).problem
    run = Run(problem, iterations=2)
    choices_search.solve(run, choice.recognise(problem))
    assert run.value == problem.value(np.eye(4, dtype=bool)[group].ravel())


def test_conflicts_are_read_through_the_slack_bits_of_dimod():
    (u, v), x, worth = edges(12, 0.4), cw.binary("x", 12), np.arange(1, 13)
    model = cw.Maximize(worth @ x).subject_to(x[u] + x[v] <= 1)
    points = np.array(list(itertools.product((0, 1), repeat=12)))
    best = (points[~(points[:, u] & points[:, v]).any(1)] @ worth).max()
    qubo = cw.Qubo(dimod.cqm_to_bqm(model.to_cqm())[0])
    view = penalties.guess(problem := lower(qubo.statement).problem)
    for bits in filter(view.problem.feasible, points.astype(bool)):
        assert problem.value(view.lift(bits)) == view.problem.value(bits)
        assert np.array_equal(view.restrict(view.lift(bits)), bits)
    result = cw.solve(qubo, "search", iterations=1)
    assert (result.value, result.structure) == (-best, f"{len(u)} conflicts (from penalties)")


def test_a_plain_graph_has_no_structure():
    graph = cw.Graph(np.column_stack(edges(200, 0.3)).tolist())
    assert cw.solve(cw.MaxCut(graph), iterations=1).structure is None
