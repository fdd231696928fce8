from itertools import pairwise

import numpy as np
import pytest

import cutwright as cw

PATH = cw.MaxCut(cw.Graph([("a", "b"), ("b", "c"), ("c", "d")]), parts=3)
ANSWER = {"a": 2, "b": 0, "c": 1, "d": 2}


def load(tmp_path, text, model=PATH):
    (path := tmp_path / "answer").write_bytes(text.encode())
    return cw.load_solution(path, model)


@pytest.mark.parametrize("name", ["x.json", "x.csv", "x.graph.part.3", "tmppartition3"])
def test_a_saved_cut_comes_back_whatever_its_labels(tmp_path, name):
    labels = [7, "7", 2.5, "2.5", "=1+1", "a,b", "# c", ("t", 1), "é"]
    model = cw.MaxCut(cw.Graph(list(pairwise(labels))), parts=3)
    result = model.result_of(np.arange(9) % 3)
    result.save(tmp_path / name)
    assert cw.load_solution(tmp_path / name, model).assignment == result.assignment


def test_a_partition_file_has_one_number_a_line(tmp_path):
    PATH.result_of(np.array([2, 0, 1, 2])).save(tmp_path / "x.part.3")
    assert (tmp_path / "x.part.3").read_text() == "2\n0\n1\n2\n"
    halves = cw.MaxCut(PATH.graph)
    halves.result_of(np.array([True, False, True, False])).save(tmp_path / "x.part.2")
    assert cw.load_solution(tmp_path / "x.part.2", halves).side == {"a", "c"}


@pytest.mark.parametrize(
    "text",
    [
        "2\n0\n1\n2",
        "\ufeff% by METIS\r\n2\r\n0\r\n\r\n1\r\n2.0\r\n",
        "2 0 1 2\n",
        "2.000e+00\n0.000e+00\n1E+00\n2\n",
        "[2, 0, 1, 2]",
        '[["b"], ["c"], ["d", "a"]]',
        '{"a": 2, "b": 0, "c": 1, "d": 2}',
        "vertex;part\nd;2\nc;1\nb;0\na;2\n",
        "a\t2\nb\t0\nc\t1\nd\t2\n",
    ],
)
def test_other_tools_forms(tmp_path, text):
    assert load(tmp_path, text).assignment == ANSWER


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty|0 part numbers"),
        ("2\n0\n1\n", "3 part numbers for 4 vertices"),
        ("2\n0\n3\n1\n", "3.*parts are 0 to 2"),
        ("2\n-1\n1\n1\n", "expected a part number"),
        ("2\n0.5\n1\n1\n", "expected a part number"),
        ('[["a", "b"], ["b", "c"], ["d"]]', "'b' twice"),
        ('[["a"], ["b"], ["c"]]', "no part for 'd'"),
        ("a,2\nb,0\nc,1\ne,2\n", "unknown label 'e'"),
        ('{"side": ["a"]}', "one side of two"),
    ],
)
def test_faults_are_named(tmp_path, text, words):
    with pytest.raises(cw.CutwrightError, match=words):
        load(tmp_path, text)
