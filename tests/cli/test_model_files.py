"""The command on files that hold a whole model."""

import itertools
import shutil
from pathlib import Path

import numpy as np
import pytest
from foreign_models import foreign

SAMPLES = Path(__file__).parents[1] / "formats" / "models" / "samples"


@pytest.mark.parametrize("suffix", ["lp", "mps", "cqm"])
def test_solve_verify_and_export(suffix, folder, command):
    case, path = foreign(3, sense=-1, wide=False), folder / f"model.{suffix}"
    if suffix == "cqm":
        path.write_bytes(case.cqm().to_file().read())
    else:
        case.pyomo().write(str(path), io_options={"symbolic_solver_labels": True})
    solved = command(f"solve {path.name} --json --output answer.json").json
    assert (solved["status"], solved["value"]) == ("optimal", case.best)
    assert case.feasible(solved["assignment"])
    assert command(f"verify {path.name} answer.json").code == 0
    for other in ("lp", "mps", "cqm"):
        assert command(f"export {path.name} --output again.{other}").code == 0
        again = command(f"solve again.{other} --json").json
        assert again["value"] == case.best
        assert case.feasible(again["assignment"])


def assignment_costs(path):
    first, second = np.array(path.read_text().split()[1:], int).reshape(2, 4, 4)
    return [(first * second[np.ix_(p, p)]).sum() for p in itertools.permutations(range(4))]


def qplib_values():
    """Of general.qplib, written out."""
    points = itertools.product((0, 1), range(-1, 4))
    return [
        3 * x * n + n * n + x - 3 * n + 4.5 for x, n in points if 2 * x * n + n <= 2 and 0 <= n <= 2
    ]


@pytest.mark.parametrize("name", ["four.dat", "general.qplib"])
def test_library_formats(name, command):
    shutil.copy(SAMPLES / name, name)
    best = min(assignment_costs(SAMPLES / name)) if name == "four.dat" else max(qplib_values())
    solved = command(f"solve {name} --json --output answer.csv").json
    assert (solved["status"], solved["value"]) == ("optimal", best)
    assert command(f"verify {name} answer.csv").code == 0
    for other in ("lp", "mps", "cqm"):
        assert command(f"export {name} --output again.{other}").code == 0
        checked = command(f"verify again.{other} answer.csv --json").json
        negated = other == "cqm" and name == "general.qplib"  # a CQM only minimises
        assert (checked["feasible"], checked["value"]) == (True, -best if negated else best)


def test_verify_names_the_constraint_that_an_answer_breaks(folder, command):
    shutil.copy(SAMPLES / "general.qplib", "model.qplib")
    (folder / "answer.csv").write_text("variable,value\nx1,1\ncount,1\n")
    outcome = command("verify model.qplib answer.csv")
    assert outcome.code == 1
    assert "breaks first" in outcome.out


def test_an_error_names_the_file_the_line_and_the_variable(folder, command):
    (folder / "model.lp").write_text("Minimize\n x + y\nBinary\n x\nEnd\n")
    outcome = command("solve model.lp")
    assert outcome.code != 0
    assert "model.lp, line 2: variable 'y' is continuous" in outcome.err


@pytest.mark.parametrize(
    ("name", "best"), [("qaplib/nug12.dat", 578), ("qplib/QPLIB_0067.qplib", -110942)]
)
def test_published_values(data, name, best, command):
    shutil.copy(data / name, "nameless")
    solved = command(f"solve nameless --json --seed 1 --target={best}").json
    assert solved["value"] == best
    assert solved["bound"] is None or solved["bound"] <= best
