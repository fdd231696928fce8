"""The formats whose vertices are numbers: G-set, METIS, DIMACS and Matrix Market."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import cutwright as cw

PATH = [(1, 2, 5), (2, 3, -1.5)]
BANNER = "%%MatrixMarket matrix coordinate"


@pytest.mark.parametrize(
    "content",
    [
        "4 2\n1 2 5\n2 3 -1.5\n",
        "# note\n\n4 2 \n1\t2\t5\n% note\n  2 3 -1.5e0  # note",
        "A small graph\n4 2\n1 2 5\n2 3 \u22121.5\n",
        "4 2\n1 2 5\n2 3 -1,5\n",
        "4,2,\n1,2,5\n2,3,-1.5\n,,\n",
        "4;2;\n1;2;5\n2;3;-1,5\n",
        "4 2\n1.0 2.0 5.0\n2.0 3.0 -1.5\n",
        "c note\np edge 4 2\ne 1 2 5\nc note\ne 2 3 -1.5\n",
        "p sp 4 4\na 1 2 5\na 2 1 5\na 2 3 -1.5\na 3 2 -1.5\n",
        "% note\n4 2 001\n2 5\n1 5 3 -1.5\n% note\n2 -1.5\n\n",
        f"{BANNER} real symmetric\n% note\n4 4 3\n2 1 5\n3 2 -1.5\n3 3 0\n",
        f"{BANNER} real general\n4 4 4\n2 1 5\n1 2 5\n3 2 -1.5\n2 3 -1.5\n",
        f"{BANNER} real general\n4 4 2\n1 2 5\n2 3 -1.5\n",
    ],
)
def test_one_graph_in_many_spellings(reads_as, content):
    assert reads_as(content, PATH).labels == range(1, 5)


def test_whole_weights_stay_exact(reads_as):
    graph = reads_as(f"2 1\n1 2 {2**53 + 1}\n", [(1, 2, 2**53 + 1)])
    assert graph.weights.dtype == np.int64


@pytest.mark.parametrize("n", [0, 1, 5])
def test_graphs_without_edges(reads_as, n):
    assert reads_as(f"{n} 0\n", []).num_vertices == n


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 2\n1 2 1\n", "line 1: .*2 entries but 1 follow.*cut short"),
        ("3 2\n", "line 1: .*cut short"),
        ("3 1\n1 2 1\n2 3 1\n", "line 1: .*1 entries but 2"),
        ("3 2\n1 2 1\n2 3", "line 3: expected two vertices and a weight"),
        ("3 2\n1 2 1\n2 4 1\n", "line 3: vertex 4 is out of the range 1 to 3"),
        ("3 2\n0 1 1\n1 2 1\n", "line 2: vertex 0 .*--zero-based"),
        ("3 2\n1 2 1\n2 2.5 1\n", "line 3: the vertex '2.5'"),
        ("3 2\n1 2 1\n\n2 3 heavy\n", "line 4: the weight 'heavy'"),
        ("3 2\n1 2 nan\n2 3 1\n", "line 2: the weight 'nan'"),
        ("3 2\n1 2 1\n2 3 1e999\n", "line 3: the weight '1e999'"),
        ("3 2\n1 2 1\n2 3 1_0\n", "line 3: the weight '1_0'"),
        ("3 2\n1 2 1,500\n2 3 1\n", "line 2: .*--decimal"),
        ("p edge 3 2\ne 1 2\n", "cut short"),
        ("p edge 3 1\nx 1 2\n", "line 2: expected `e u v`"),
        ("p sp 2 2\na 1 2 1\na 2 1 3\n", "not symmetric.*--symmetrise"),
        ("5 4\n2 3 4 5\n1\n1\n", "5 vertices but 3 follow"),
        ("5 4\n2 3 4 5\n1\n1\n1\n2\n", "line 2: vertex 1 lists 5, but 5 does not list 1"),
        ("5 5\n2 3 4 5\n1\n1\n1\n1\n", "promises 5 edges"),
        ("5 4\n2 3 4 6\n1\n1\n1\n1\n", "line 2: vertex 6 is out of the range"),
        (f"{BANNER} real general\n2 3 1\n1 2 1\n", "2 by 3, not square"),
        (f"{BANNER} complex general\n2 2 1\n1 2 1 1\n", "complex general matrix is no"),
        (f"{BANNER} real skew-symmetric\n2 2 1\n2 1 1\n", "skew-symmetric matrix is no"),
        (f"{BANNER} real general\n2 2 1\n1 2\n", "line 3: '1 2' is no entry of a real"),
        (f"{BANNER} real general\n2 2 2\n0 1 1\n1 2 1\n", "line 3: vertex 0"),
    ],
)
def test_bad_input_names_the_line_and_the_cause(refused, content, message):
    refused(content, message)


def test_an_error_deep_in_a_long_file_has_its_line(refused, monkeypatch):
    monkeypatch.setattr("cutwright.formats.entries.PIECE", 100)
    lines = [f"{i} {i + 1} 1" for i in range(1, 500)]
    lines[400] = "7 8 x"
    refused("500 499\n" + "\n".join(lines), "line 402: the weight 'x'")


def test_loops_and_repeats_are_announced(reads_as):
    with pytest.warns(cw.CutwrightWarning, match="1 self-loop"):
        reads_as("2 2\n1 1 9\n1 2 3\n", [(1, 2, 3)])
    with pytest.warns(cw.CutwrightWarning, match="repeated edge"):
        assert cw.MaxCut(cw.read(io.StringIO("2 2\n1 2 1\n2 1 3\n"))).value({1}) == 4


def test_counting_from_zero(reads_as):
    reads_as("3 2\n0 1 1\n1 2 4\n", [(0, 1, 1), (1, 2, 4)], zero_based=True)
    with pytest.warns(cw.CutwrightWarning, match="counts from 0"):
        assert reads_as(f"{BANNER} pattern symmetric\n3 3 1\n1 0\n", [(0, 1, 1)]).labels == range(3)


def test_a_first_line_that_may_be_counts_or_an_edge(reads_as, refused):
    text, path = "4 2\n1 2\n2 3\n", [(1, 2, 1), (2, 3, 1)]
    refused(text, "line 1: .*--header.*--no-header")
    reads_as(text, path, header=True)
    reads_as(text, [(4, 2, 1), *path], header=False)
    complete = [(u, v, 1) for u in range(1, 5) for v in range(1, u)]
    reads_as("4 6\n" + "".join(f"{u} {v}\n" for u, v, _ in complete), complete)


def test_metis_lines_that_look_like_edges(reads_as):
    reads_as("4 4\n2 4\n1 3\n2 4\n1 3\n", [(1, 2, 1), (2, 3, 1), (3, 4, 1), (4, 1, 1)])
    complete = [(u, v, 1) for u in range(1, 5) for v in range(1, u)]
    reads_as("4 6\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n", complete)


def test_vertex_weights(reads_as):
    with pytest.warns(cw.CutwrightWarning, match="sizes"):
        assert reads_as("2 1 111\n9 4 2 7\n9 6 1 7\n", [(1, 2, 7)]).vertex_weights == {1: 4, 2: 6}
    assert reads_as("p edge 2 1\nn 2 6\ne 1 2\n", [(1, 2, 1)]).vertex_weights == {1: 1, 2: 6}


@pytest.mark.parametrize(("rule", "weight"), [("sum", -1), ("mean", -0.5), ("max", -3)])
def test_symmetrising(reads_as, rule, weight):
    reads_as(f"{BANNER} integer general\n2 2 2\n1 2 2\n2 1 -3\n", [(1, 2, weight)], symmetrise=rule)


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("kind", [np.asarray, scipy.sparse.coo_array])
def test_what_scipy_writes(reads_as, kind, symmetry):
    rng = np.random.default_rng(1)
    upper = np.triu(rng.normal(size=(7, 7)) * (rng.random((7, 7)) < 0.5), 1)
    file = io.BytesIO()
    scipy.io.mmwrite(file, kind(upper + upper.T), symmetry=symmetry)
    reads_as(file.getvalue(), [(u + 1, v + 1, upper[u, v]) for u, v in np.argwhere(upper)])
