import itertools
import unittest

import dimod
import dimod.testing
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from foreign_models import foreign

import cutwright as cw
from cutwright.support import clock


@dimod.testing.load_sampler_bqm_tests(cw.CutSampler)
class TestDimodConformance(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(cw.CutSampler())


def frustrated(n, vartype="SPIN"):
    bqm = dimod.generators.ran_r(9, n, seed=1)
    bqm.add_linear_from((i, i % 5 - 2) for i in range(n))
    return bqm.change_vartype(vartype).relabel_variables({0: "z", 3: ("t", 1)})


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_ground_states_and_the_seed(vartype):
    bqm = frustrated(10, vartype)
    first, again = (cw.CutSampler().sample(bqm, num_reads=4, seed=3) for _ in range(2))
    dimod.testing.assert_sampleset_energies(first, bqm)
    assert len(first) == 4
    assert first.record.tobytes() == again.record.tobytes()
    assert first.first.energy == dimod.ExactSolver().sample(bqm).first.energy


def test_a_read_is_no_worse_than_its_initial_state():
    bqm = frustrated(40, "BINARY")
    starts = SimulatedAnnealingSampler().sample(bqm.spin, num_reads=2, seed=1)
    reads = cw.CutSampler().sample(bqm, initial_states=starts, iterations=1, seed=1)
    assert (reads.record.energy <= starts.record.energy).all()


@pytest.mark.filterwarnings("error")
def test_an_annealing_script_runs_unchanged():
    assert set(SimulatedAnnealingSampler().parameters) <= set(cw.CutSampler().parameters)
    options = {"num_sweeps": 10, "beta_range": (0.1, 4), "interrupt_function": lambda: True}
    reads = cw.CutSampler().sample_qubo({(0, 0): -1, (0, 1): 2}, num_reads=5, **options)
    assert (len(reads), reads.first.sample) == (1, {0: 1, 1: 0})


def test_a_misspelt_keyword_gets_dimods_warning():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="timelimit"):
        cw.CutSampler().sample(frustrated(4), timelimit=1)


def test_inside_composites():
    sampler = dimod.TruncateComposite(dimod.TrackingComposite(cw.CutSampler()), 2)
    dimod.testing.assert_composite_api(sampler)
    assert len(sampler.sample(frustrated(6), num_reads=3, seed=1)) == 2
    cubic = dimod.HigherOrderComposite(cw.CutSampler())
    assert cubic.sample_hubo({(0, 1, 2): -3, (0,): 1}, penalty_strength=9).first.energy == -2


def test_reads_end_with_the_time_limit(monkeypatch):
    monkeypatch.setattr(clock, "now", itertools.count().__next__)
    with pytest.warns(cw.CutwrightWarning, match="1 of the 50 reads"):
        assert len(cw.CutSampler().sample(frustrated(6), num_reads=50, time_limit=1)) == 1


@pytest.mark.parametrize(
    "options", [{"num_reads": 0}, {"time_limit": -1}, {"seed": 0.5}, {"initial_states": {"q": 1}}]
)
def test_bad_options_are_named(options):
    with pytest.raises(cw.CutwrightError, match=next(iter(options))):
        cw.CutSampler().sample(frustrated(4), **options)


def test_cqms_against_dimods_enumeration():
    for seed in range(12):
        cqm = foreign(seed, sense=-1, spins=True, wide=False).cqm()
        if seed % 2 and cqm.constraints:
            cqm.constraints["row0"].lhs.set_weight(3)
        every = dimod.ExactCQMSolver().sample_cqm(cqm)
        best = sorted(every.record.energy[every.record.is_feasible])[:3]
        samples = cw.CutSampler().sample_cqm(cqm, num_reads=3, seed=1)
        assert samples.record.energy[samples.record.is_feasible].tolist() == best
        assert samples.record.is_satisfied.shape == (len(samples), len(cqm.constraints))
        assert samples.info["constraint_labels"] == list(cqm.constraints)
        assert samples.info["status"] == ("optimal" if best else "infeasible")


def test_an_infeasible_cqm_still_has_a_row():
    cqm, (x, y) = dimod.ConstrainedQuadraticModel(), dimod.Binaries("xy")
    cqm.add_constraint(x + y >= 3, label="too many")
    samples = cw.CutSampler().sample_cqm(cqm, time_limit=5, label="mine")
    assert samples.record.is_feasible.tolist() == [False]
    assert (samples.info["status"], samples.info["problem_label"]) == ("infeasible", "mine")


def test_sample_points_to_sample_cqm():
    with pytest.raises(cw.CutwrightError, match="use sample_cqm"):
        cw.CutSampler().sample(dimod.ConstrainedQuadraticModel())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_reads_are_distinct_and_low(vartype):
    bqm = frustrated(10, vartype)
    reads = cw.CutSampler().sample(bqm, num_reads=8, seed=1)
    every = sorted(dimod.ExactSolver().sample(bqm).record.energy)
    assert len(reads.aggregate()) == 8
    assert reads.first.energy == every[0] and reads.record.energy.max() <= every[40]


def test_reads_repeat_only_when_the_states_run_out():
    reads = cw.CutSampler().sample_ising({"a": 1}, {("a", "b"): -1}, num_reads=6, seed=1)
    assert (len(reads), len(reads.aggregate())) == (6, 4)
