import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import cutwright as cw

SAMPLES = Path(__file__).parent / "samples"
NUMBERED = cw.MaxCut(cw.Graph([(1, 2), (2, 3), (3, 4)]))
NAMED = cw.MaxCut(cw.Graph([("New York", "007"), ("007", "a,b"), ("a,b", "x")]))


def result_for(model, cut):
    cut = np.array(cut, bool)
    return cw.Result(model, "feasible", model.statement.value(cut), None, cut)


@pytest.mark.parametrize("name", ["solution-v1.json", "solution-v1.csv"])
def test_version_1_files_load_for_good(name):
    model = cw.MaxCut(cw.read(SAMPLES / "graph.csv"))
    side = {"Zürich", "=NA", 12}
    assert cw.load_solution(SAMPLES / name).side == side
    assert model.value(cw.load_solution(SAMPLES / name, model).side) == 14


def test_the_version_1_certificate_still_proves_its_bound():
    model = cw.MaxCut(cw.read(SAMPLES / "graph.csv"))
    saved = cw.load_solution(SAMPLES / "solution-v1.json", model)
    verdict = cw.verify(model, saved.side, value=saved.value, certificate=saved.certificate)
    assert not verdict.refuted
    assert verdict.bound == saved.bound


AWKWARD = [
    *("1", 1, "-1", "007", "NA", "=1+1", "'", "'a", "", " ", "# a", "#a", '"', "side", "vertex"),
    *("sp|P01|A", "a;1", "3 1", "a,1", "a", "a ", " a", "a  b", "a b", "f(1", "2)", "sep=;"),
    *(10**20, str(10**20), 2.5, "2.5", None, "None", (0, 1), "(0, 1)", b"a", frozenset("ab")),
    *("a\nb", "a\rb", "a\r\nb", "a\r\r\nb", "\x00", "\ud800", "\ufeff", "\x1a", "\u2028"),
    *("\u00fc", "u\u0308", "vertex,side", "x\nvariable;value\n", "{", "["),
]
labels = st.one_of(
    st.integers(-3, 3),
    st.sampled_from(AWKWARD),
    st.text(max_size=3),
    st.tuples(st.integers(0, 2), st.sampled_from("ab")),
)


@pytest.mark.parametrize("name", ["s.json", "s.csv", "s.part.2"])
@given(st.dictionaries(labels, st.booleans(), max_size=6))
@example({0: False, 1: True})
@example({label: i % 2 for i, label in enumerate(AWKWARD)})
@example({label: 1 - i % 2 for i, label in enumerate(AWKWARD)})
def test_a_saved_solution_loads_again(tmp_path, name, sides):
    model = cw.MaxCut(cw.Graph(vertices=sides))
    result = result_for(model, list(sides.values()))
    result.save(tmp_path / name)
    assert cw.load_solution(tmp_path / name, model).side == result.side


@pytest.mark.parametrize(
    "label", ["sp|P01|A", "a;1", "3 1", "a ", "#a", "# a", "f(1", "a\nb", 10**20]
)
def test_the_rows_of_a_saved_table_may_be_sorted(tmp_path, label):
    result_for(cw.MaxCut(cw.Graph(vertices=[label, "a"])), [1, 0]).save(tmp_path / "s.csv")
    other_order = cw.MaxCut(cw.Graph(vertices=["a", label]))
    assert cw.load_solution(tmp_path / "s.csv", other_order).side == {label}
    assert cw.load_solution(tmp_path / "s.csv").side == {str(label)}


def test_a_set_as_a_label_may_be_printed_in_any_order():
    model = cw.MaxCut(cw.Graph([(frozenset("ab"), frozenset("c"))]))
    for text in ("frozenset({'a', 'b'})", "frozenset({'b', 'a'})"):
        assert cw.load_solution(io.StringIO(json.dumps([text])), model).side == {frozenset("ab")}


def test_no_message_advises_an_option_that_loading_lacks():
    with pytest.warns(cw.CutwrightWarning, match="save it as UTF-8"):
        assert cw.load_solution(io.BytesIO(b"vertex;side\nZ\xfcrich;1\n")).side == {"Zürich"}


def test_a_spreadsheet_finds_no_formula(tmp_path):
    names = ["=SUM(A1)", "+1", "-x", "@a", "\t=1", " =1", "007", -3]
    result_for(cw.MaxCut(cw.Graph(vertices=names)), [1] * 8).save(tmp_path / "s.csv")
    with (tmp_path / "s.csv").open(newline="") as file:
        cells = [row["vertex"] for row in csv.DictReader(file)]
    assert cells == [*(f"'{name}" for name in names[:6]), "007", "-3"]


@pytest.mark.parametrize("name", ["s.json", "s.csv"])
def test_no_cut_is_not_the_empty_side(tmp_path, name):
    cw.Result(NUMBERED, "infeasible", None, None, None).save(tmp_path / name)
    with pytest.raises(cw.CutwrightError, match="holds no cut"):
        cw.load_solution(tmp_path / name, NUMBERED)


@pytest.mark.parametrize(
    "text",
    [
        "2 4",
        "2,4",
        "# the side\n2\n4\n",
        "[2, 4]",
        '["2", "4"]',
        "{2, 4}",
        '{"side": [2, 4], "value": 3}',
        "0 1 0 1",
        "0\n1\n0\n1\n",
        "-1,1,-1,+1",
        "0101",
        "0E+00 1E+00 0E+00 1E+00",
        "[0 1 0 1]",
        "[false, true, false, true]",
        "0.0\n1.000e+00\n0.0\n1.0\n",
        '{"1": -1, "2": 1, "3": -1, "4": 1}',
        "1 0\n2 1\n3 0\n4 1\n",
        "\tside\tnote\tvertex\n\t0\t\t1\n\t1\ta;b\t2\n\t0\t\t3\n\t1\t\t4\n",
        "Node;Part\n4;1\n3;0\n2;1\n1;0\n",
    ],
)
def test_other_tools_answers(text):
    assert cw.load_solution(io.StringIO(text), NUMBERED).side == {2, 4}


def test_one_label_a_line_may_hold_anything():
    assert cw.load_solution(io.StringIO("New York\na,b\n"), NAMED).side == {"New York", "a,b"}
    assert cw.load_solution(io.StringIO("007"), NAMED).side == {"007"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("2 9", "unknown label 9"),
        ("2 2 3", "lists 2 twice"),
        ("0 1 0", "3 entries for 4 vertices"),
        ("vertex,side\n1,0\n2,1\n", "no side for 3"),
        ("vertex,side\n1,0\n2,2\n3,1\n4,1\n", "2 has '2'"),
        ('{"1": 0, "2": 1, "2": 0, "3": 0, "4": 0}', "lists '2' twice"),
        ('{"side": [2], "value": "big"}', "not a finite number"),
        ('{\n"side": [2', "line 2: the JSON is damaged"),
        (json.dumps({"format": "cutwright-solution", "version": 2}), "version 2"),
    ],
)
def test_bad_solutions(text, message):
    with pytest.raises(cw.CutwrightError, match=message):
        cw.load_solution(io.StringIO(text), NUMBERED)


def test_labels_or_a_vector():
    with pytest.raises(cw.CutwrightError, match="labels or a vector"):
        cw.load_solution(io.StringIO("0 1"), cw.MaxCut(cw.Graph([(0, 1)])))
    with pytest.raises(cw.CutwrightError, match="needs its model"):
        cw.load_solution(io.StringIO("0 1 1"))
