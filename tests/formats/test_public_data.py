"""Files as other people publish them, against the figures published with them."""

import numpy as np
import pytest
import scipy.io

import cutwright as cw


@pytest.mark.parametrize(
    ("name", "vertices", "edges"),
    [
        ("wild/ca-netscience.mc", 379, 914),
        ("wild/g000981.mc", 110, 188),
        ("wild/bio-diseasome.el", 181, 581),
        ("wild/g1.wel", 7, 9),
        ("wild/example_weighted.graph", 132, 328),
        ("wild/jazz.mtx", 198, 2742),
        ("partition/uk.graph", 4824, 6837),
        ("partition/3elt.mtx", 4720, 13722),
    ],
)
def test_sizes(data, name, vertices, edges):
    graph = cw.read(data / name)
    assert (graph.num_vertices, graph.num_edges) == (vertices, edges)


@pytest.mark.parametrize("name", ["torusg3-8", "torusg3-15", "toruspm3-8-50", "toruspm3-15-50"])
def test_the_dimacs_tori(data, name):
    path, n = data / f"hard/{name}.txt.gz", int(name.split("-")[1]) ** 3
    graph, table = cw.read(path), np.loadtxt(path, skiprows=1)
    assert (graph.num_vertices, graph.num_edges) == (n, 3 * n)
    assert np.array_equal(np.column_stack([graph.u + 1, graph.v + 1, graph.weights]), table)


def test_the_weights_of_wild_files(data):
    assert cw.read(data / "wild/jazz.mtx").weights.sum() == 5484
    graph = cw.read(data / "wild/g1.wel")
    cuts = np.arange(2**7)[:, None] >> np.arange(7) & 1
    assert ((cuts[:, graph.u] != cuts[:, graph.v]) @ graph.weights).max() == 22


def test_odd_matrices(data):
    with pytest.warns(cw.CutwrightWarning, match="counts from 0"):
        assert repr(cw.read(data / "wild/lesmis.mtx")) == "Graph(77 vertices, 254 edges)"
    with pytest.raises(cw.CutwrightError, match="402 by 2166, not square"):
        cw.read(data / "wild/lp_ship04l.mtx")
    with pytest.raises(cw.CutwrightError, match=r"not symmetric.*--symmetrise"):
        cw.read(data / "wild/rajat11.mtx")
    matrix = scipy.io.mmread(data / "wild/rajat11.mtx").toarray()
    with pytest.warns(cw.CutwrightWarning, match="diagonal is left out"):
        graph = cw.read(data / "wild/rajat11.mtx", symmetrise="sum")
    assert graph.weights.sum() == pytest.approx(matrix.sum() - matrix.trace())


def test_every_rudy_file_against_a_plain_reading(data):
    paths = [*(data / "gset").glob("G*.txt"), *(data / "biqmac").iterdir()]
    for path in (path for path in paths if path.suffix not in (".csv", ".sparse")):
        graph, table = cw.read(path), np.loadtxt(path, skiprows=1)
        assert np.array_equal(np.column_stack([graph.u + 1, graph.v + 1, graph.weights]), table)


def test_every_sparse_file_is_xqx(data):
    for path in (data / "biqmac").glob("*.sparse"):
        qubo, (i, j, q) = cw.read(path), np.loadtxt(path, int, skiprows=1).T
        matrix = np.zeros((len(qubo.labels),) * 2, int)
        matrix[i - 1, j - 1] = matrix[j - 1, i - 1] = q
        x = np.random.default_rng(0).integers(0, 2, len(matrix))
        assert qubo.value((np.flatnonzero(x) + 1).tolist()) == x @ matrix @ x


@pytest.mark.parametrize(("euclidean", "best"), [(False, 30302), (True, 283)])
def test_the_best_cut_of_a_geographical_instance(data, euclidean, best):
    graph = cw.read(data / "tsplib/burma14.tsp", euclidean=euclidean)
    cuts = np.arange(2**14)[:, None] >> np.arange(14) & 1
    assert ((cuts[:, graph.u] != cuts[:, graph.v]) @ graph.weights).max() == best


def test_every_tsplib_file_is_a_complete_graph(data):
    for path in (data / "tsplib").glob("*.tsp"):
        n = int("".join(filter(str.isdigit, path.stem)))
        assert cw.read(path).num_edges == n * (n - 1) // 2


def test_a_sparse_file_has_its_published_optimum(data):
    qubo = cw.read(data / "biqmac/bqp50-1.sparse")
    assert cw.solve(qubo, "search", target=-2098, time_limit=60, seed=1, threads=1).value == -2098
