"""`solve`, `compare` and `cross_check` with outside samplers, sound and faulty."""

import itertools

import dimod
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import cutwright as cw
from cutwright.formulations.tuning import tuner

X = cw.binary("x", 5)
MODEL = cw.Maximize([5, 4, 3, 2, 1] @ X).subject_to(
    (X.sum() == 2).named("two"), (X[0] + X[1] <= 1).named("rivals")
)
OPTIMUM = 8


@pytest.fixture(autouse=True)
def short_tuning(monkeypatch):
    monkeypatch.setattr(tuner, "WORK", 5e7)


class Scripted:
    """Gives each answer in turn, or raises it."""

    def __init__(self, *answers):
        self.answers, self.seen = itertools.cycle(answers), []

    def sample(self, bqm, **keywords):
        self.seen.append((bqm, keywords))
        answer = next(self.answers)
        if isinstance(answer, BaseException):
            raise answer
        return answer


def reads(*bits, vartype="BINARY", labels=MODEL.labels):
    return dimod.SampleSet.from_samples(([bits], list(labels)), vartype, energy=-999)


def openjij():
    return pytest.importorskip("openjij").SASampler()


def mock_qpu():
    system, testing = map(pytest.importorskip, ("dwave.system", "dwave.system.testing"))
    return system.EmbeddingComposite(testing.MockDWaveSampler())


@pytest.mark.parametrize("make", [SimulatedAnnealingSampler, dimod.ExactSolver, openjij, mock_qpu])
def test_real_samplers(make):
    result = cw.solve(MODEL, make(), seed=1)
    assert (result.status, result.value, result.calls) == ("feasible", OPTIMUM, 3)
    assert result.samples >= 3 * 32 and not result.repaired


@pytest.mark.parametrize(
    "fault",
    [
        RuntimeError("out of credit"),
        None,
        dimod.SampleSet.from_samples([], "BINARY", energy=[]),
        reads(1, 0, 1, 0, 0, labels="abcde"),
        reads(2, 0, 1, 0, 0, vartype="INTEGER"),
    ],
)
def test_a_fault_loses_no_answer(fault):
    sampler = Scripted(reads(-1, -1, -1, 1, 1, vartype="SPIN"), fault)
    with pytest.warns(cw.CutwrightWarning, match="call [12] to Scripted failed"):
        result = cw.solve(MODEL, sampler, calls=2, colour="red")
        nothing = cw.solve(MODEL, Scripted(fault), calls=2)
    assert (result.value, result.calls, result.samples) == (3, 2, 1)
    assert sampler.seen[0][1] == {"colour": "red"}
    assert nothing.status == "unknown" and "failed" in nothing.reason


def test_ctrl_c_in_a_call_keeps_the_answer():
    result = cw.solve(MODEL, Scripted(reads(0, 0, 0, 1, 1), KeyboardInterrupt()))
    assert (result.value, result.interrupted, result.calls) == (3, True, 2)


def test_a_broken_constraint_gets_heavier_and_repair_is_apart():
    sampler = Scripted(reads(1, 1, 0, 0, 0))
    result = cw.solve(MODEL, sampler, repair=True, seed=1)
    extra = [b.quadratic["x[0]", "x[1]"] - b.quadratic["x[2]", "x[3]"] for b, _ in sampler.seen]
    assert extra[0] < extra[1] < extra[2]
    assert (result.value, result.raw_value, result.broken) == (OPTIMUM, None, {"rivals": 3})


def test_no_more_calls_than_needed():
    best = reads(1, 0, 1, 0, 0)
    assert cw.solve(MODEL, Scripted(best), target=OPTIMUM).calls == 1
    assert cw.solve(MODEL, Scripted(best), time_limit=0).calls == 1
    assert cw.solve(MODEL, Scripted(best), iterations=100).calls == 3
    assert cw.solve(cw.Maximize(X.sum()), Scripted(best)).calls == 1


def test_bad_options_cost_no_call():
    sampler = Scripted(None)
    for options in ({"calls": 0}, {"solutions": 2}, {"checkpoint": "unused"}):
        with pytest.raises(cw.CutwrightError, match=next(iter(options))):
            cw.solve(MODEL, sampler, **options)
    assert not sampler.seen
    with pytest.raises(TypeError, match="num_reads"):
        cw.solve(MODEL, num_reads=3)


def test_a_result_is_saved_and_verified(tmp_path):
    cw.solve(MODEL, dimod.ExactSolver(), calls=1).save(tmp_path / "answer.json")
    assert cw.verify(MODEL, cw.load_solution(tmp_path / "answer.json")).optimal


def test_studies_take_samplers():
    poor, sampler = Scripted(reads(0, 0, 0, 1, 1)), SimulatedAnnealingSampler()
    methods = ["exact", poor, (sampler, {"num_reads": 50})]
    table = cw.compare([MODEL], methods, seeds=1, time_limit=60)
    assert [(row.method, row.best) for row in table.rows] == [
        ("exact", OPTIMUM),
        ("Scripted", 3),
        ("SimulatedAnnealingSampler(num_reads=50)", OPTIMUM),
    ]
    report = cw.cross_check(MODEL, methods, time_limit=60)
    assert [check.mark for check in report.checks] == ["", "short", ""]
