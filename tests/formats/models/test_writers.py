"""Random models, as other libraries write them."""

import dimod
import highspy
import pytest
from foreign_models import foreign

from cutwright.formats.catalogue import read_content

SEEDS = range(12)
pytestmark = pytest.mark.filterwarnings("ignore:.*only stands for the objective")


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_pyomo(suffix, tmp_path):
    for seed in SEEDS:
        case, path = foreign(seed), tmp_path / f"model.{suffix}"
        case.pyomo().write(str(path), io_options={"symbolic_solver_labels": True})
        case.check(read_content(path))


def test_dimod_lp(stated):
    for seed in SEEDS:
        case = foreign(seed, sense=-1)
        case.check(stated(dimod.lp.dumps(case.cqm())))


@pytest.mark.parametrize("compress", [False, True])
def test_dimod_cqm(compress, stated):
    for seed in SEEDS:
        case = foreign(seed, sense=-1, spins=True)
        statement = stated(case.cqm().to_file(compress=compress).read())
        case.check(statement)
        assert [name for rule in statement.rules for name in rule.rows.names] == list(case.rows)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_scip(suffix, tmp_path):
    for seed in SEEDS:
        case, path = foreign(seed, wide=False), tmp_path / f"model.{suffix}"
        case.scip().writeProblem(str(path), verbose=False)
        case.check(read_content(path))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_highs(suffix, tmp_path):
    for seed in SEEDS:
        case, path = foreign(seed, row_degree=1, wide=False), tmp_path / f"model.{suffix}"
        given, highs = str(tmp_path / "given.lp"), highspy.Highs()
        case.pyomo().write(given, io_options={"symbolic_solver_labels": True})
        highs.silent()
        highs.readModel(given)
        highs.writeModel(str(path))
        case.check(read_content(path))
