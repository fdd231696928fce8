import csv
import json
import sys
from importlib.metadata import version

import dimod
import pytest


def test_solve_prints_one_object_with_the_files_labels(command):
    outcome = command("solve names.csv --json --seed 5 --inside 12")
    answer = outcome.json
    assert (outcome.code, outcome.err) == (0, "")
    assert 0 <= answer.pop("seconds_to_best") <= answer.pop("seconds")
    expected = {"status": "optimal", "value": 5, "bound": 5, "gap": 0, "side": ["Zürich", 12]}
    assert answer.items() >= (expected | {"method": "auto", "seed": 5}).items()


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("ring.txt", 14),
        ("ring.txt --min", 3),
        ("ring.txt --size 1", 9),
        ("ring.txt --size :1", 9),
        ("ring.txt --size 4:", 9),
        ("ring.txt --min --size 2:3", 3),
        ("ring.txt --min --bisect --apart 1 2", 7),
        ("ring.txt --min --imbalance 0.4 --outside 2,3 --inside 1", 4),
        ("ring.txt --together 4 5", 10),
        ("ring.txt --inside 1,2 --inside 3 --outside 5", 6),
        ("ring.txt --method search --iterations 2 --threads 1 --target 14", 14),
        ("sized.graph --budget 4:5", 1),
        ("belief.csv --belief 0.9", 11),
        ("belief.csv --expected", 13),
        ("belief.csv --min --belief 0.25", 4),
        ("fuzzy.csv", 7),
        ("fuzzy.csv --ranking 1,0,0,0", 5),
        ("q.qubo", -2),
        ("q.qubo --size 2 --target -1e3", 1),
    ],
)
def test_model_options(command, line, value):
    assert command(f"solve {line} --json").json["value"] == value


def test_no_feasible_cut_is_exit_1(command):
    outcome = command("solve ring.txt --size 6:7 --json")
    assert (outcome.code, outcome.json["status"], outcome.json["value"]) == (1, "infeasible", None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required: COMMAND"),
        ("solve", "required: FILE"),
        ("solve gone.txt", "gone.txt: No such file"),
        ("solve ring.txt --method magic", "'magic'"),
        ("solve ring.txt --time-limit -1", "seconds from 0 up"),
        ("solve ring.txt --time-limit nan", "'nan' is not a finite"),
        ("solve ring.txt --threads 0", "from 1 up"),
        ("solve ring.txt --size a:b", "'a'"),
        ("solve ring.txt --size 1:2 --bisect", "not allowed with"),
        ("solve ring.txt --inside 9", "unknown label '9'"),
        ("solve ring.txt --budget 1:2", "needs vertex weights"),
        ("solve ring.txt --format metis", "ring.txt, line"),
        ("solve belief.csv", "--belief A or --expected"),
        ("solve belief.csv --belief 1.5", "between 0 and 1, not 1.5"),
        ("solve fuzzy.csv --expected", "fuzzy"),
        ("solve q.qubo --belief 0.5", "is a QUBO"),
        ("export ring.txt -o model.bin", "--to"),
        ("profile belief.csv --reach 3 --low 0.2", "--reach takes none"),
        ("compare ring.txt --methods magic", "unknown method 'magic'"),
        ("verify - -", "standard input"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(command, line, message):
    code, out, err = command(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("cutwright: error: ") and message in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o missing/s.json", "cannot write"),
        ("-o ring.txt", "already reads"),
        ("--plot cut.doc", "picture's name"),
    ],
)
def test_outputs_are_checked_before_the_solve(command, monkeypatch, options, message):
    monkeypatch.setattr("cutwright.cli.solve.solve", pytest.fail)
    assert message in command(f"solve ring.txt {options}").err


def test_a_missing_extra_is_named_before_the_solve(command, monkeypatch):
    monkeypatch.setattr("cutwright.cli.solve.solve", pytest.fail)
    monkeypatch.setitem(sys.modules, "matplotlib.backend_bases", None)
    assert "pip install matplotlib" in command("solve ring.txt --plot cut.png").err


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (MemoryError(), 2, "not enough memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (RuntimeError("two\nlines"), 3, "internal error: RuntimeError: two lines"),
    ],
)
def test_no_traceback(command, monkeypatch, error, code, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("cutwright.cli.solve.solve", fail)
    outcome = command("solve ring.txt")
    assert (outcome.code, outcome.err.count("\n")) == (code, 1)
    assert message in outcome.err


def test_a_warning_is_one_line_on_stderr(command, folder):
    (folder / "twice.txt").write_text("2 2\n1 2 1\n2 1 3\n")
    outcome = command("solve twice.txt --json")
    assert outcome.json["value"] == 4
    assert outcome.err.startswith("cutwright: warning: ") and outcome.err.count("\n") == 1


def test_solver_logs_stay_out_of_the_json(command):
    outcome = command("solve ring.txt --method highs --verbose --json")
    assert outcome.json["value"] == 14
    assert "HiGHS" in outcome.err


def test_version_and_help(command):
    assert command("--version")[:2] == (0, f"cutwright {version('cutwright')}\n")
    for name in ("solve", "verify", "export", "profile", "compare", "cross-check"):
        assert name in command("--help").out
        assert "--format" in command(f"{name} --help").out


@pytest.mark.parametrize("name", ["s.json", "s.csv"])
def test_what_solve_saves_is_verified_and_resumed(command, name):
    assert command(f"solve names.csv -o {name}").code == 0
    verdict = command(f"verify names.csv {name} --json")
    assert (verdict.code, verdict.json["value"], verdict.json["optimal"]) == (0, 5, True)
    assert command(f"solve names.csv --initial {name} --time-limit 0 --json").json["value"] == 5


@pytest.mark.parametrize(
    ("side", "options", "reason"),
    [
        ("2 4", "--value 15", "claimed value is 15"),
        ("2 4", "--size 3", "breaks Size"),
        ("1 0 0 0 0", "", "a better cut is worth 14"),
    ],
)
def test_a_refuted_solution_is_exit_1(command, folder, side, options, reason):
    (folder / "side.txt").write_text(side)
    outcome = command(f"verify ring.txt side.txt {options}")
    assert outcome.code == 1 and reason in outcome.out


def test_a_forged_certificate_is_refuted(command, folder):
    certificate = {"kind": "semidefinite", "version": 1, "bound": 4, "multipliers": []}
    forged = {"side": [1], "certificate": certificate | {"diagonal": [0] * 5}}
    (folder / "s.json").write_text(json.dumps(forged))
    outcome = command("verify ring.txt s.json")
    assert outcome.code == 1 and "certificate" in outcome.out


def test_forgotten_model_options_are_pointed_out(command):
    command("solve ring.txt --min -o s.json")
    assert "saved for MinCut" in command("verify ring.txt s.json").err


def test_a_checkpoint_is_written_and_belongs_to_its_model(command, folder):
    options = "--method search --iterations 2 --threads 1 --checkpoint state --json"
    assert command(f"solve ring.txt {options}").json["value"] == 14
    assert command(f"solve names.csv {options}").code == 2


def test_export(command, folder):
    assert command("export ring.txt --to bqm -o out")[:2] == (0, "")
    bqm = dimod.BQM.from_file((folder / "out").read_bytes())
    assert dimod.ExactSolver().sample(bqm).first.energy == -14
    assert command("export ring.txt --size 1 -o out.qubo").code == 0
    assert command("solve out.qubo --json").json["value"] == -9


def test_profile(command):
    assert command("profile belief.csv --json").json["breakpoints"] == [0.75]
    assert "0.75" in command("profile belief.csv").out
    reached = command("profile belief.csv --reach 13 --json").json
    assert reached["belief"] == 0.5 and reached["side"] in (["b"], ["a", "c"])


def test_compare(command, folder):
    line = "compare ring.txt names.csv --methods auto,exact --seeds 2 -o table.csv --json"
    assert len(command(line).json["trials"]) == 8
    with (folder / "table.csv").open() as file:
        best = {(row["instance"], row["best"]) for row in csv.DictReader(file)}
    assert best == {("ring.txt", "14"), ("names.csv", "5")}


def test_cross_check(command):
    outcome = command("cross-check ring.txt --routes linear/highs exact --time-limit 60 --json")
    assert outcome.code == 0 and outcome.json["agree"]
    assert [check["value"] for check in outcome.json["checks"]] == [14, 14]


@pytest.mark.parametrize(
    "line",
    [
        "solve ring.txt --plot",
        "solve ring.txt --plot-progress",
        "profile belief.csv --plot",
        "compare ring.txt --methods auto --seeds 1 --plot",
    ],
)
def test_plots(command, folder, line):
    assert command(f"{line} out.svg").code == 0
    assert "<svg" in (folder / "out.svg").read_text()


def test_a_scheduler_takes_the_runs(command):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        where = f"--scheduler {cluster.scheduler_address} --json"
        compared = command(f"compare ring.txt --methods auto --seeds 2 {where}").json
        assert cluster.scheduler.n_tasks >= 2
        solved = command(f"solve ring.txt --method search --target 14 {where}").json
    assert compared["rows"][0]["best"] == solved["value"] == 14
