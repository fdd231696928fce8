import math
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.flips import pairing, search
from cutwright.heuristics.flips.breeder import Breeder
from cutwright.heuristics.flips.cooling import Cooling, Sweeper
from cutwright.heuristics.flips.landscape import Landscape, network_of
from cutwright.heuristics.flips.lanes import new_noise, sweep
from cutwright.heuristics.flips.pace import Pace
from cutwright.heuristics.flips.phases import FREE_PHASES, phases_of
from cutwright.heuristics.flips.team import COUNT, DONE, HELPER, JOB, OVER, Team, _work
from cutwright.reductions.lowering import lower
from cutwright.studies import specimens, warm_up

FROZEN = -30.0


def graph(n, edges, seed=0, weights=(1,)):
    rng = np.random.default_rng(seed)
    return Problem.build(n, *rng.integers(n, size=(2, edges)), rng.choice(weights, edges) * 1.0)


def team_for(problem):
    land, rng = Landscape.of(network_of(problem)), np.random.default_rng(1)
    return Team(phases_of(land.network, land.traits), new_noise(rng), new_noise(rng))


@given(st.integers(4, 150), st.sampled_from([3, 10, 400]), st.integers(0, 99))
def test_no_edge_lies_within_a_phase_that_two_threads_share(n, degree, seed):
    problem = graph(n, degree * n, seed, weights=(1, 1000, 1e-6, 1e12))
    phases = team_for(problem).phases
    assert sorted(phases.place) == list(range(n))
    phase = phases.firsts[phases.starts, 1].searchsorted(phases.place, "right") - 1
    (within,) = np.nonzero(phase[problem.u] == phase[problem.v])
    alone = phases.even_splits() == phases.starts[1:]
    assert (phase[problem.u[within]] == FREE_PHASES).all()
    assert alone[phase[problem.u[within]]].all()


def test_a_sparse_graph_has_few_phases_that_split_evenly():
    phases = team_for(graph(4000, 16_000)).phases
    entries = phases.firsts[:, 0]
    fronts = entries[phases.even_splits()] - entries[phases.starts[:-1]]
    assert len(fronts) <= 8
    assert fronts.sum() == pytest.approx(entries[-1] / 2, rel=0.06)


def test_a_leader_that_is_always_late_hands_its_work_over():
    team = team_for(graph(4000, 16_000))
    team.desk.signals[COUNT], team.desk.signals[HELPER] = 200, JOB + OVER - 1
    assert _work(team.phases, team.noise, team.desk, 0, 0) == JOB
    assert team.desk.signals[DONE] == 200
    assert team.desk.splits.tolist() == team.phases.starts[:-1].tolist()


@pytest.mark.parametrize("helped", [True, False])
def test_a_team_ends_where_one_thread_would(helped):
    """Frozen, and with real weights that leave no ties, a sweep draws on no chance."""
    problem = graph(600, 3000, weights=np.random.default_rng(2).uniform(-1, 3, 3000))
    team, levels = team_for(problem), np.full(9, FROZEN)
    team.desk = team.desk._replace(patience=10**9 if helped else 10)
    spins = np.random.default_rng(3).integers(2**64, size=problem.n, dtype=np.uint64)
    expected = spins.copy()
    sweep(team.phases.packed, new_noise(np.random.default_rng(4)), expected, levels, 0 * levels)
    helper = threading.Thread(target=team.assist, args=(lambda: not helped,))
    drawn = team.helpers_noise.state.copy()
    helper.start()
    with team:
        team.sweep(spins, levels, 0 * levels)
    helper.join()
    assert spins.tolist() == expected.tolist()
    assert (team.helpers_noise.state != drawn).all() == helped


def test_a_teams_anneal_comes_back_in_the_graphs_own_numbering():
    problem = graph(600, 3000)
    land, team = Landscape.of(network_of(problem)), team_for(problem)
    team.desk = team.desk._replace(patience=10)
    sweeper, cost = Sweeper(team.sweep, land.sweep_cost, team.phases.place), land.sweep_cost
    made = Breeder(Run(problem), land, 0).annealed(
        Cooling.usual(land.scale), 200 * cost, math.inf, sweeper
    )
    assert problem.value(made.best()) == made.values.max() > 0.69 * problem.w.sum()


@pytest.fixture
def any_length(monkeypatch):
    """Teams for anneals of every length, so that the machine's speed does not decide."""
    for name, value in {"LEAST_WORK": 0, "FEWEST_SWEEPS": 0, "LONGEST_IF_QUICK": math.inf}.items():
        monkeypatch.setattr(pairing, name, value)


@pytest.mark.usefixtures("any_length")
@pytest.mark.parametrize(("gain", "led"), [(1.8, True), (0.5, False)])
def test_threads_pair_up_only_where_that_is_quicker(monkeypatch, gain, led):
    jobs, lead = [], Team._lead
    monkeypatch.setattr(Team, "gain", lambda *_: gain)
    monkeypatch.setattr(Team, "_lead", lambda *args: jobs.append(lead(*args)))
    run = Run(graph(3000, 15_000), threads=3).part(seconds=0.5)
    search.solve(run)
    assert bool(jobs) == led
    assert run.value > 0.6 * run.problem.w.sum()


@pytest.mark.usefixtures("any_length")
def test_a_run_that_must_repeat_forms_no_team(monkeypatch):
    formed = []
    monkeypatch.setattr(pairing, "Team", formed.append)
    run = Run(graph(3000, 15_000), threads=2).part(iterations=40)
    search.solve(run)
    assert run.best is not None
    assert not formed


@pytest.mark.usefixtures("any_length")
def test_a_leader_that_fails_dismisses_its_helper(monkeypatch):
    monkeypatch.setattr(Team, "gain", lambda *_: 1 / 0)
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        search.solve(Run(graph(3000, 15_000), threads=2).part(seconds=30))
    assert threading.active_count() == before


def test_the_specimen_for_warm_up_is_one_on_which_threads_pair_up():
    problem = lower(specimens.large_cut().statement).problem
    run, land = Run(problem).part(seconds=30), Landscape.of(network_of(problem))
    breeders = [Breeder(run, land, thread) for thread in range(2)]
    pairs = pairing.Pairing(Pace(run, land.sweep_cost), land, breeders)
    assert pairs.preparations(warm_up.SECONDS)
    assert pairs._pairs_pay(2 * warm_up.SECONDS)
