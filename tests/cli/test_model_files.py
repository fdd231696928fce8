"""The command on files that hold a whole model."""

import shutil

import pytest
from foreign_models import foreign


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
