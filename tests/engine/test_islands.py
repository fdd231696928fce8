import os
import signal

import pytest
from distributed import Client, LocalCluster
from oracles import cut_weight, random_graph

import cutwright as cw
from cutwright.core.run import Run
from cutwright.engine.islands import islands
from cutwright.reductions.lowering import lower

MODEL = cw.MaxCut(random_graph(2000, 8000))


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


def test_workers_alone_reach_a_target_and_their_cuts_arrive_for_breeding(client):
    good = cw.solve(MODEL, "search", iterations=3, seed=1).value
    run = Run(lower(MODEL.statement).problem, target=good).part(seconds=120)
    run.target = good
    with islands(run, client) as exchange:
        while not run.stopped:
            client.nthreads()
    assert run.value >= good
    assert max(map(run.problem.value, exchange.trade(list))) == run.value


def test_compare_spreads_its_runs(client):
    options = {"seeds": 2, "iterations": 2, "threads": 1}
    spread = cw.compare([MODEL], ["search"], client=client, **options)
    local = cw.compare([MODEL], ["search"], **options)
    assert [t.value for t in spread.trials] == [t.value for t in local.trials]


def test_a_killed_worker_leaves_a_valid_result(client):
    victims = list(client.run(os.getpid).values())[:1]

    def kill(progress):
        if progress.seconds > 0.2 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    model = MODEL.subject_to(cw.Bisection())
    result = cw.solve(model, "search", time_limit=3, client=client, threads=1, callback=kill)
    assert not victims
    assert len(result.side) == 1000
    assert result.value == cut_weight(MODEL.graph.edges(), result.side) > 0


def test_what_is_no_client_is_refused():
    with pytest.raises(cw.CutwrightError, match="must be a Dask distributed Client"):
        cw.solve(MODEL, client="127.0.0.1:8786")
