import json
import re

import dimod
import highspy
import pyscipopt
import pytest
from oracles import Case

import cutwright as cw

LABELS = ["São Paulo", 'the "hub"', "it's\na\\b", 7, "7", ("e", 1.5), "long " * 300]
WEIGHTS = [1e-7, 1 / 3, -2.5, 12345.678901234, 4, 7, -1, 3, 2, 5]
PAIRS = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 0), (0, 3), (1, 5), (2, 4)]
EDGES = [(u, v, w) for (u, v), w in zip(PAIRS, WEIGHTS, strict=True)]
GRAPH = cw.Graph([(LABELS[u], LABELS[v], w) for u, v, w in EDGES], vertices=LABELS)
RULES = (cw.Size(2, 3), cw.Apart(1, 2), cw.Pin(0))
NAMED = (cw.Size(2, 3), cw.Apart(LABELS[1], LABELS[2]), cw.Pin([LABELS[0]]))
QUBO = {("a b", "a b"): -1, ("é", "é"): -2, ("a b", "é"): 4, ("idle", "idle"): 0}

MODELS = pytest.mark.parametrize(
    ("model", "optimum"),
    [
        (cw.MaxCut(GRAPH), Case(7, EDGES).optimum()),
        (cw.MinCut(GRAPH).subject_to(*NAMED), Case(7, EDGES, False, RULES).optimum()),
        (cw.Qubo(QUBO, -0.125), -2.125),
        (cw.MaxCut(cw.Graph(vertices="ab")), 0),
    ],
)


def legend(path):
    texts = {}
    for name, text in re.findall(r"^. label (\S+) (.*)$", path.read_text(), re.MULTILINE):
        texts[name] = texts.get(name, "") + text
    labels = {name: json.loads(text) for name, text in texts.items()}
    return {name: tuple(x) if isinstance(x, list) else x for name, x in labels.items()}


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    return highs.getObjectiveValue(), dict(values)


def by_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal(), {x.name: scip.getVal(x) for x in scip.getVars()}


@MODELS
@pytest.mark.parametrize("reader", [by_highs, by_scip])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_solvers_read_the_same_optimum(tmp_path, model, optimum, reader, suffix):
    path = tmp_path / f"model.{suffix}"
    model.export(path)
    value, solution = reader(path)
    side = [label for name, label in legend(path).items() if solution[name] > 0.5]
    for found in (value, model.value(side), model.decode(solution).value):
        assert found == pytest.approx(optimum, abs=1e-6)
    assert max(map(len, path.read_text().splitlines())) < 255


def test_dimod_reads_the_lp_file_at_full_precision(tmp_path):
    cw.MinCut(GRAPH).export(tmp_path / "model.lp")
    objective = dimod.lp.load(str(tmp_path / "model.lp")).objective
    assert sorted(filter(None, objective.linear.values())) == sorted(WEIGHTS)


@MODELS
def test_dimod_reads_the_bqm_file(tmp_path, model, optimum):
    model.export(tmp_path / "model", "bqm")
    with (tmp_path / "model").open("rb") as file:
        bqm = dimod.BinaryQuadraticModel.from_file(file)
    ground = dimod.ExactSolver().sample(bqm).first
    assert bqm == model.to_bqm()
    assert ground.energy == pytest.approx(-model.sense * optimum)
    assert model.decode(ground).value == pytest.approx(optimum)


@MODELS
def test_qubo_text_holds_the_bqm_exactly(tmp_path, model, optimum):
    path = tmp_path / "model.qubo"
    model.export(path)
    lines, labels = path.read_text().splitlines(), legend(path)
    head, *entries = (line.split() for line in lines if not line.startswith("c"))
    (offset,) = (float(line.split()[2]) for line in lines if line.startswith("c offset"))
    bqm = dimod.BQM.from_qubo({(labels[i], labels[j]): float(q) for i, j, q in entries}, offset)
    assert head == ["p", "qubo", "0", *map(str, [len(labels), len(labels), bqm.num_interactions])]
    assert all(int(i) <= int(j) for i, j, _ in entries)
    assert bqm == model.to_bqm()
    assert dimod.ExactSolver().sample(bqm).first.energy == pytest.approx(-model.sense * optimum)


def test_a_failed_export_leaves_the_old_file(tmp_path):
    path = tmp_path / "model.lp"
    path.write_text("old")
    with pytest.raises(cw.CutwrightError, match="infeasible"):
        cw.MaxCut(GRAPH).subject_to(cw.Size(9)).export(path)
    with pytest.raises(cw.CutwrightError, match="cannot export as 'xml'"):
        cw.MaxCut(GRAPH).export(path, "xml")
    with pytest.raises(cw.CutwrightError, match="labels"):
        cw.MaxCut(cw.Graph([(object(), 1)])).export(path, "bqm")
    assert path.read_text() == "old"
