"""Faults are injected on a cluster of two workers inside this process."""

import threading

import pytest

import cutwright as cw
from cutwright.generators import trefethen
from cutwright.studies import comparison, farm

dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")

QUICK = {"time_limit": None, "iterations": 1, "seeds": 4}
MODELS = {"small": trefethen(30), "large": trefethen(40)}
GATE = threading.Event()
SOLVE = comparison.solve


def solve_behind_gate(model, method, **options):
    """Only the first run of all may end before the fault."""
    if (len(model.labels), options["seed"]) != (30, 1):
        GATE.wait(60)
    return SOLVE(model, method, **options)


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setattr(farm, "QUIET_SECONDS", 0.1)
    options = {"processes": False, "n_workers": 2, "threads_per_worker": 8, "silence_logs": 50}
    with (
        # Closing a cluster waits this long for a scheduler that has gone.
        dask.config.set({"distributed.comm.timeouts.connect": "3s"}),
        distributed.LocalCluster(dashboard_address=None, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
        GATE.set()


def compare_with(fault, client, monkeypatch):
    def after_first_run(trial):
        if not GATE.is_set():
            fault()
            GATE.set()

    GATE.clear()
    monkeypatch.setattr(comparison, "solve", solve_behind_gate)
    return cw.compare(MODELS, "grasp", client=client, callback=after_first_run, **QUICK)


def kill(client, workers):
    """As when a process dies: the worker hands none of its data over."""
    for worker in workers:
        client.sync(worker.close, executor_wait=False)


def test_runs_lost_with_a_worker_are_run_again(client, monkeypatch):
    here = cw.compare(MODELS, "grasp", **QUICK)

    def replace_the_workers():
        doomed = list(client.cluster.workers.values())
        kill(client, doomed)
        client.cluster.scale(len(doomed) + 1)

    spread = compare_with(replace_the_workers, client, monkeypatch)
    assert [trial[:5] for trial in spread.trials] == [trial[:5] for trial in here.trials]
    assert not spread.interrupted


@pytest.mark.parametrize("lost", ["workers", "scheduler", "client"])
def test_without_a_cluster_the_finished_runs_come_back(client, monkeypatch, lost):
    def fault():
        monkeypatch.setattr(farm, "PATIENCE", 0.3)
        if lost == "client":
            client.close()
            return
        kill(client, list(client.cluster.workers.values()))
        if lost == "scheduler":
            client.sync(client.cluster.scheduler.close)

    with pytest.warns(cw.CutwrightWarning, match="7 of 8 runs are left out: the Dask cluster is"):
        found = compare_with(fault, client, monkeypatch)
    assert found.interrupted
    assert [trial[:3] for trial in found.trials] == [("small", "grasp", 1)]
    assert found.rows[0].best == cw.compare(MODELS, "grasp", **QUICK | {"seeds": 1}).rows[0].best


def test_answers_come_in_order_and_a_task_s_own_error_is_raised(client):
    answers = farm.farm_out(client, divmod, {"a": 7, "b": 9}, [("b", 2), ("a", 3), ("a", 0)])
    taken = []
    with pytest.raises(ZeroDivisionError):
        taken.extend(answers)
    assert taken == [(4, 1), (2, 1)][: len(taken)]
    assert list(farm.farm_out(client, pow, {"a": 2}, [("a", 3), ("a", 1)])) == [8, 2]


def test_a_client_must_be_one():
    with pytest.raises(cw.CutwrightError, match="Dask distributed Client"):
        cw.compare(MODELS, "grasp", client="a scheduler")
