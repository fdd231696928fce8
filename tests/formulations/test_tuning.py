"""Strengths by name and by trial, their table, and repair; judged by enumeration and by dimod."""

import itertools

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from random_models import random_case

import cutwright as cw
from cutwright.cli import main
from cutwright.formulations.tuning import tuner

pytestmark = pytest.mark.filterwarnings("ignore::cutwright.CutwrightWarning")


@pytest.fixture(autouse=True)
def short_tuning(monkeypatch):
    monkeypatch.setattr(tuner, "WORK", 1e8)


def knapsack(n=14):
    """With real sizes; and its optimum."""
    random = np.random.default_rng(3)
    q, sizes, x = np.triu(random.uniform(1, 9, (n, n))), random.uniform(1, 9, n), cw.binary("x", n)
    every = np.array(list(itertools.product((0, 1), repeat=n)))
    every = every[every @ sizes <= 30]
    model = cw.Maximize(x @ q @ x).subject_to((sizes @ x <= 30).named("room"))
    return model, ((every @ q) * every).sum(axis=1).max()


def plan():
    x = cw.binary("x", 5)
    return cw.Maximize([5, 4, 3, 2, 1] @ x).subject_to(
        (x.sum() == 2).named("two"), (x[0] + x[1] <= 1).named("rivals")
    )


def annealed(model, **options):
    bqm = model.to_bqm(strength="tuned", **options)
    return model.decode(SimulatedAnnealingSampler().sample(bqm, num_reads=32, seed=1))


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_real_budget_anneals_to_its_optimum_without_slack(vartype):
    model, optimum = knapsack()
    with pytest.raises(cw.CutwrightError, match="tuned"):
        model.to_bqm()
    assert annealed(model, vartype=vartype).value >= 0.99 * optimum
    table = model.penalties("tuned")
    assert (table.variables, table.guaranteed) == (14, False)
    assert table.constraints[0][:3] == ("room", 1, "multiplier and square")


def test_cuts_and_qubos_are_tuned_too():
    graph = cw.Graph(
        [
            (i, (i * k + 1) % 12, 1 + i % 3)
            for i in range(12)
            for k in (1, 5)
            if (i * k + 1) % 12 != i
        ]
    )
    budget = cw.Budget({i: 1 + np.sqrt(i) for i in range(12)}, high=11)
    for model in (
        cw.MinCut(graph).subject_to(cw.Bisection()),
        cw.MaxCut(graph).subject_to(budget, cw.Pin(0), cw.Apart(1, 2)),
        cw.MaxCut(graph, parts=3),
        cw.Qubo(np.random.default_rng(1).integers(-9, 9, (9, 9))).subject_to(cw.Size(1, 3)),
    ):
        assert annealed(model).value == cw.solve(model, "exact").value


def test_a_budget_with_room_to_spare_does_not_pull():
    x = cw.binary("x", 20)
    model = cw.Maximize([3, -2] * 10 @ x).subject_to(np.sqrt(np.arange(2, 22)) @ x <= 60)
    assert annealed(model).value == 30


def test_a_seed_repeats_exactly():
    model, _ = knapsack()
    first, again, other = (model.to_bqm(strength="tuned", seed=seed) for seed in (5, 5, 6))
    assert first == again != other


def test_without_an_inequality_multiplier_a_feasible_energy_is_the_value():
    model = plan()
    bqm = model.to_bqm(strength="tuned")
    assert bqm.num_variables == 5
    for pair in set(itertools.combinations(range(5), 2)) - {(0, 1)}:
        sample = {f"x[{i}]": int(i in pair) for i in range(5)}
        assert bqm.energy(sample) == -model.value(sample)


def test_strengths_by_name():
    model = plan()
    bqm, safe = model.to_bqm(strength={"rivals": 0.5}), model.penalties()
    default = safe.constraints[0].weight
    for bits in itertools.product((0, 1), repeat=5):
        fines = default * (sum(bits) - 2) ** 2 + 0.5 * bits[0] * bits[1]
        assert bqm.energy(dict(zip(model.labels, bits, strict=True))) == fines - np.dot(
            [5, 4, 3, 2, 1], bits
        )
    table = model.penalties({"rivals": 0.5})
    assert table.constraints == (("two", 1, "square", default, 0), ("rivals", 1, "product", 0.5, 0))
    assert safe.guaranteed and model.penalties(10 * default).guaranteed and not table.guaranteed
    assert table.largest == max(map(abs, [*bqm.linear.values(), *bqm.quadratic.values()]))
    assert "not guaranteed" in str(table) and table.interactions == bqm.num_interactions


def test_a_cuts_constraints_go_by_their_names():
    size, pin = cw.Size(1, 2), cw.Pin("a")
    model = cw.MaxCut(cw.Graph([("a", "b"), ("b", "c"), ("c", "d")])).subject_to(size, pin)
    lines = model.penalties({repr(size): 7, repr(pin): 2}).constraints
    assert {(p.name, p.weight, p.slack_bits) for p in lines} == {
        (repr(size), 7, 1),
        (repr(pin), 2, 0),
    }
    assert model.to_bqm(strength={repr(size): 3, repr(pin): 3}) == model.to_bqm(strength=3)


@pytest.mark.parametrize(
    ("strength", "message"),
    [
        ("auto", "tuned"),
        ({"tow": 1}, "'two', 'rivals'"),
        ({"two": -1}, "'two' must"),
        ({"wish": 1}, "soft"),
    ],
)
def test_bad_strengths_are_named(strength, message):
    x = cw.binary("y", 2)
    model = plan().subject_to((x.sum() <= 1).soft(2).named("wish"))
    with pytest.raises(cw.CutwrightError, match=message):
        model.to_bqm(strength=strength)


def test_the_command(tmp_path, capfd):
    model, source, out = plan(), str(tmp_path / "m.lp"), tmp_path / "m.bqm"
    model.export(source)
    for flags, strength in (
        (["tuned"], "tuned"),
        (["2.5"], 2.5),
        (["two=3", "--strength", "rivals=4"], {"two": 3, "rivals": 4}),
    ):
        assert main(["export", source, "-o", str(out), "--strength", *flags]) == 0
        with out.open("rb") as file:
            assert dimod.BQM.from_file(file) == cw.read(source).to_bqm(strength=strength)
    assert main(["export", source, "-o", str(out), "--strength", "high"]) == 2
    assert main(["export", source, "-o", str(tmp_path / "m.mps"), "--strength", "2"]) == 2
    assert "a strength is for bqm and qubo" in capfd.readouterr().err


def test_a_text_file_with_multipliers_does_not_promise_the_value(tmp_path):
    model, path = knapsack()[0], tmp_path / "m.qubo"
    model.export(path, strength="tuned")
    assert "recount" in path.read_text().splitlines()[0]
    bqm = model.to_bqm(strength="tuned")
    assert cw.read(path).value([1] * 14) == pytest.approx(
        bqm.energy(dict.fromkeys(model.labels, 1))
    )


def test_repair_is_reported_apart():
    model, samples = plan(), [[1, 1, 1, 0, 0], [0, 0, 0, 1, 1], [0, 0, 0, 0, 0]]
    raw, mended = model.decode(samples), model.decode(samples, repair=True)
    assert (raw.value, raw.raw_value, raw.repaired) == (3, 3, False)
    assert (mended.value, mended.raw_value, mended.repaired) == (8, 3, True)
    assert raw.broken == mended.broken == {"two": 2, "rivals": 1}
    assert mended.infeasible_samples == 2 and "before repair" in str(mended)
    assert model.decode(samples[0], repair=True).to_json()["raw_value"] is None


def test_repair_makes_a_good_permutation():
    a, b = np.random.default_rng(2).integers(0, 9, (2, 6, 6))
    x = cw.permutation("x", 6)
    model = cw.Minimize(cw.pairwise(a, x, b))
    result = model.decode([[1] * 36, [0] * 36], repair=True)
    order = result[x].argmax(axis=1)
    assert sorted(order) == list(range(6)) and result.value == (a * b[np.ix_(order, order)]).sum()
    costs = [(a * b[np.ix_(p, p)]).sum() for p in itertools.permutations(range(6))]
    assert result.value <= np.quantile(costs, 0.05)


def test_random_models_are_tuned_and_repaired():
    feasible = sampled = mended = 0
    for seed in range(20):
        model = random_case(seed).model
        best = cw.solve(model, "exact")
        if best.value is None:
            continue
        feasible += 1
        result = annealed(model)
        sampled += result.value is not None
        repaired = model.decode([model.statement.variables.low], repair=True)
        mended += repaired.value is not None
        for answer in (result, repaired):
            assert answer.value is None or cw.verify(model, answer, time_limit=0).feasible
    assert feasible >= 10 and min(sampled, mended) >= 0.9 * feasible
