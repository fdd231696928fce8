import csv
import json
import math

import numpy as np
import pytest

import cutwright as cw
from cutwright.generators import trefethen
from cutwright.parameters import Tabu
from cutwright.studies.comparison import Comparison, Row

QUICK = {"time_limit": None, "iterations": 1}
SQUARE = cw.Graph([(1, 2), (2, 3), (3, 4), (4, 1)])


@pytest.mark.parametrize(("kind", "better"), [(cw.MaxCut, max), (cw.MinCut, min)])
def test_rows_summarise_the_solves(kind, better):
    model, methods = kind(trefethen(30)).subject_to(cw.Size(3, 9)), [Tabu(moves=1), "tabu"]
    values = [[cw.solve(model, m, seed=s, **QUICK).value for s in (4, 5, 6)] for m in methods]
    record = better(map(better, values))
    comparison = cw.compare({"g": model}, methods, seeds=[4, 5, 6], **QUICK)
    for row, label, own in zip(comparison.rows, ["Tabu(moves=1)", "tabu"], values, strict=True):
        assert row[:6] == ("g", label, better(own), sum(own) / 3, own.count(record), 3)
        assert (row.seconds_to_best is None) == (row.hits == 0)
    assert str(comparison).splitlines()[2].split()[:3] == ["g", "tabu", str(record)]
    assert len(json.loads(json.dumps(comparison.to_json()))["trials"]) == 6


def test_a_declarative_model():
    x = cw.binary("x", 4)
    model = cw.Maximize([3, 1, 4, 2] @ x).subject_to(x.sum() <= 2)
    rows = cw.compare(model, ["search", "exact"], seeds=2, **QUICK).rows
    assert [row[2:6] for row in rows] == [(7, 7, 2, 2)] * 2


@pytest.mark.parametrize(
    ("second", "hits"), [(2**-30, 0), (0.01, 0), (math.pi * 1e-10, 1), (math.pi * 1e-2, 0)]
)
def test_a_hit_is_as_close_as_optimal_asks(monkeypatch, second, hits):
    """The huge edge, which neither answer cuts, must not blur the difference between them."""
    model = cw.MaxCut(cw.Graph([(0, 1, 1), (2, 3, second), (4, 5, -1e12)]))
    points = {"grasp": [1, 0, 1, 0, 0, 0], "tabu": [1, 0, 0, 0, 0, 0]}
    monkeypatch.setattr(
        "cutwright.studies.comparison.solve",
        lambda model, method, **_: model.result_of(np.array(points[method], bool)),
    )
    assert [row.hits for row in cw.compare(model, points, seeds=1).rows] == [1, hits]


def test_files_of_one_name_stay_apart(tmp_path):
    paths = [tmp_path / folder / "g.txt" for folder in "ab"]
    for weight, path in enumerate(paths, 5):
        path.parent.mkdir()
        path.write_text(f"2 1\n1 2 {weight}\n")
    rows = cw.compare(paths, "grasp", seeds=1, **QUICK).rows
    assert [(row.instance, row.best) for row in rows] == [("g.txt (1)", 5), ("g.txt (2)", 6)]


def test_a_refusal_is_a_warning_and_an_empty_row():
    with pytest.warns(cw.CutwrightWarning, match="'grasp' takes no limit"):
        comparison = cw.compare(cw.MinCut(SQUARE), ["grasp", "tabu"], **QUICK)
    assert [(row.best, row.hits) for row in comparison.rows] == [(None, 0), (2, 3)]


def test_ctrl_c_keeps_the_finished_runs():
    def interrupt(trial):
        if trial.seed == 2:
            raise KeyboardInterrupt

    comparison = cw.compare(SQUARE, ["grasp"], seeds=5, callback=interrupt, **QUICK)
    assert comparison.interrupted and comparison.rows[0].runs == 2


def test_a_solve_that_ctrl_c_cut_short_ends_the_comparison(monkeypatch):
    monkeypatch.setattr(
        "cutwright.heuristics.published.grasp.solve", lambda run, _: run.interrupt()
    )
    comparison = cw.compare(SQUARE, ["tabu", "grasp", "rank-two"], **QUICK)
    assert comparison.interrupted and [row.method for row in comparison.rows] == ["tabu"]


def test_csv_keeps_names_from_being_formulas(tmp_path):
    negative = cw.MinCut(cw.Graph([(1, 2, -3)]))
    cw.compare({"=1+1": negative}, ["tabu"], **QUICK).to_csv(tmp_path / "out.csv")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["instance"], row["best"], row["hits"]) == ("'=1+1", "-3", "3")


def test_the_performance_profile():
    times = {("a", "x"): (2, 1.0), ("a", "y"): (1, 2.0), ("b", "x"): (0, None), ("b", "y"): (2, 9)}
    rows = tuple(Row(*who, 1, 1, hits, 2, seconds) for who, (hits, seconds) in times.items())
    comparison = Comparison(rows, ())
    assert comparison.ratios() == {"x": [1, math.inf], "y": [4, 1]}
    pytest.importorskip("matplotlib")
    x, y = (dict(line.get_xydata().tolist()) for line in comparison.plot().axes[0].lines)
    assert (x, y) == ({1: 0.5, 8: 0.5}, {1: 0.5, 4: 1, 8: 1})


def test_a_dask_client_gives_the_same_values():
    distributed = pytest.importorskip("distributed")
    arguments = [trefethen(30), SQUARE], ["grasp", Tabu(moves=3)]
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        spread = cw.compare(*arguments, client=client, **QUICK)
    here = cw.compare(*arguments, **QUICK)
    assert [trial[:5] for trial in spread.trials] == [trial[:5] for trial in here.trials]


@pytest.mark.parametrize(
    ("models", "methods", "seeds"),
    [([], ["tabu"], 1), ([7], ["tabu"], 1), ([SQUARE], [], 1), ([SQUARE], ["tabu"], 0)],
)
def test_bad_arguments(models, methods, seeds):
    with pytest.raises(cw.CutwrightError):
        cw.compare(models, methods, seeds=seeds)
