"""Saved answers of models that are no cut or QUBO."""

import io
from pathlib import Path

import dimod
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import cutwright as cw

SAMPLES = Path(__file__).parent / "samples"
BEST = {"x[Zürich]": 1, "x[a;b]": 0, "n": 1200, "s": -1}


@pytest.fixture(scope="module")
def model():
    x, n, s = cw.binary("x", ["Zürich", "a;b"]), cw.integer("n", low=0, high=1200), cw.spin("s")
    return cw.Maximize(3 * x["Zürich"] + 2 * x["a;b"] + n - s).subject_to(x.sum() <= 1)


@pytest.mark.parametrize("name", ["solution-v2.json", "solution-v2.csv"])
def test_version_2_files_load_for_good(model, name):
    assert cw.load_solution(SAMPLES / name).assignment == BEST
    assert model.value(cw.load_solution(SAMPLES / name, model).assignment) == 1204


def test_version_2_keeps_its_claims():
    saved = cw.load_solution(SAMPLES / "solution-v2.json")
    assert (saved.status, saved.value, saved.bound) == ("optimal", 1204, 1204)


AWKWARD = [1, "1", "007", "=1", "'", "'a", "a", "a ", " a", "", "#a", "a;1", "3 1", "a|b", 10**18]
AWKWARD += ["a\nb", "a\rb", "\x00", "\u00fc", "u\u0308", (0, 1), "variable,value", "assignment"]
labels = st.one_of(st.sampled_from(AWKWARD), st.text(max_size=3))


@pytest.mark.parametrize("name", ["s.json", "s.csv"])
@given(st.dictionaries(labels, st.integers(-9, 9), min_size=1, max_size=6))
@example({label: i - 9 for i, label in enumerate(AWKWARD)})
@example({label: i - 9 for i, label in enumerate(AWKWARD[1:])})
def test_a_saved_assignment_loads_again(tmp_path, name, values):
    cqm = dimod.CQM()
    for label in values:
        cqm.add_variable("INTEGER", label, lower_bound=-20, upper_bound=20)
    model = cw.from_cqm(cqm)
    point = np.array([values[label] for label in model.labels])
    cw.Result(model, "feasible", 0, None, point).save(tmp_path / name)
    assert cw.load_solution(tmp_path / name, model).assignment == values


@pytest.mark.parametrize("name", ["s.json", "s.csv"])
def test_no_answer_is_not_an_empty_one(tmp_path, model, name):
    cw.Result(model, "unknown", None, None, None).save(tmp_path / name)
    for given_model in (model, None):
        with pytest.raises(cw.CutwrightError, match="holds no answer"):
            cw.load_solution(tmp_path / name, given_model)


@pytest.mark.parametrize(
    "text",
    [
        'Plan\n;Variable;Value;\n;x[Zu\u0308rich];1,0;\n;"x[a;b]";0\n;;;\n;n;1 200;\n;s;\u22121\n',
        'variable, value\n# checked\ns , -1\nn, 1.2e3\n"x[a;b]",0\nx[Zürich] ,1\n',
        "solution status: optimal\nobjective value: 1204\nx[Zürich] 1 (obj:3)\nn 1200\ns -1\n",
        "# Objective value = 1204\nx[Zürich] 1\nx[a;b] 0\nn 1200\ns -1\n",
        '{"x[Zürich]": true, "x[a;b]": false, "n": 1200.0, "s": "-1"}',
    ],
)
def test_other_tools_answers(model, text):
    assert cw.load_solution(io.StringIO(text), model).assignment == BEST


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("n;1\nn;2", "line 3: it lists 'n' twice"),
        ("m;1", "line 2: the model has no variable 'm'"),
        ("n;many", "line 2: 'n': 'many' is not a finite number"),
        ("n;1,200", "line 2: 'n': write '1,200' without a comma"),
        ("n;1;2", "line 2: expected a variable and its value"),
        ("n;1", "no value for"),
    ],
)
def test_bad_assignments(model, rows, message):
    with pytest.raises(cw.CutwrightError, match=message):
        cw.load_solution(io.StringIO(f"variable;value\n{rows}\n"), model)
