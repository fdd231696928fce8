import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import cutwright as cw

MATRIX = np.array([[7, 2, 0, 0], [2, 0, -3, 0], [0, -3, 0, 0], [0, 0, 0, 0]])


def edge_set(graph):
    return {(*sorted((u, v)), w) for u, v, w in graph.edges()}


def test_networkx_agrees_on_the_value_in_its_own_labels():
    grid = nx.grid_2d_graph(3, 3)
    grid.add_edge((0, 0), (1, 1), weight=5, cost=2)
    grid.add_node("alone")
    result = cw.solve(cw.MaxCut(grid))
    assert result.model.labels == tuple(grid)
    assert result.value == nx.cut_size(grid, result.side, weight="weight") == 15
    for weight in ("cost", None):
        value = cw.MaxCut(cw.Graph.from_networkx(grid, weight)).value(result.side)
        assert value == nx.cut_size(grid, result.side, weight=weight)


def test_parallel_edges_of_a_multigraph_add():
    with pytest.warns(cw.CutwrightWarning, match="their weights add"):
        assert cw.MaxCut(nx.MultiGraph([(0, 1), (1, 0, {"weight": 4})])).value({0}) == 5


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        MATRIX.tolist(),
        np.triu(MATRIX),
        np.tril(MATRIX),
        sparse.csr_array(MATRIX),
        sparse.lil_matrix(MATRIX),
        sparse.coo_array(([1, 1, 2, -3, -3, 0], ([0, 0, 1, 1, 2, 3], [1, 1, 0, 2, 1, 0])), (4, 4)),
        pd.DataFrame(MATRIX),
        pd.DataFrame(MATRIX).iloc[::-1],
        pd.read_csv(io.StringIO(pd.DataFrame(MATRIX).to_csv()), index_col=0),
        MATRIX + np.tril(MATRIX) * 1e-15,
    ],
    ids=type,
)
def test_every_form_of_a_matrix_gives_one_graph(matrix):
    graph = cw.Graph.from_matrix(matrix)
    assert (list(graph.labels), edge_set(graph)) == ([0, 1, 2, 3], {(0, 1, 2), (1, 2, -3)})


def test_a_matrix_of_fuzzy_numbers():
    a, zero = cw.Trapezoid(2, 4, 1, 1), cw.Trapezoid(0, 0, 0, 0)
    graph = cw.Graph.from_matrix([[zero, a, 0], [a, zero, 1], [0, 1, zero]], labels="xyz")
    assert list(graph.edges()) == [("x", "y", a), ("y", "z", 1)]


def test_edge_tables():
    table = pd.DataFrame({"source": ["007", "NA"], "target": ["NA", "Zürich"]}, index=[5, 9])
    assert list(cw.Graph.from_pandas(table).edges()) == [("007", "NA", 1), ("NA", "Zürich", 1)]
    table["km"] = pd.array([3, 4], "Int64")
    assert cw.Graph.from_pandas(table, weight="km").weights.tolist() == [3, 4]
    graph = cw.Graph.from_pandas(table, weight=cw.Linear.array(0, table.km))
    assert list(graph.weights) == [cw.Linear(0, 3), cw.Linear(0, 4)]
    table["weight"] = [cw.Linear(0, 3), 2]
    assert list(cw.Graph.from_pandas(table).weights) == [cw.Linear(0, 3), 2]


@pytest.mark.parametrize(
    ("build", "given", "message"),
    [
        (cw.MaxCut, nx.DiGraph([(0, 1)]), "directed; pass graph.to_undirected"),
        (cw.MaxCut, MATRIX, "Graph.from_matrix"),
        (cw.Graph, nx.grid_2d_graph(2, 2), "from_networkx"),
        (cw.Graph, pd.DataFrame(MATRIX), "from_pandas"),
        (lambda g: cw.Graph.from_networkx(g, "cots"), nx.path_graph(2), "attribute 'cots'"),
        (cw.Graph.from_matrix, [[0, 1], [2, 0]], r"\(0, 1\) is 1 and \(1, 0\) is 2"),
        (cw.Graph.from_matrix, [[0, 1, 0], [0, 0, 1], [1, 0, 0]], "neither symmetric nor"),
        (cw.Graph.from_matrix, [[0, 1, 2], [1, 0, 3]], r"shape \(2, 3\)"),
        (cw.Graph.from_matrix, [[0, 1], [1]], "differ in length"),
        (cw.Graph.from_matrix, [[0, np.nan], [np.nan, 0]], r"entry \(0, 1\) is nan"),
        (cw.Graph.from_matrix, [[0, "x"], ["x", 0]], r"entry \(0, 1\) is 'x'"),
        (cw.Graph.from_matrix, pd.DataFrame([[0]], ["a"], ["b"]), "not in both"),
        (cw.Graph.from_pandas, pd.DataFrame({"a": [1], "b": [2]}), "choose one with source="),
        (cw.Graph.from_pandas, pd.DataFrame({"source": [1], "target": [2], "km": [3]}), "weight="),
        (cw.Graph.from_pandas, pd.DataFrame({"source": [1, 2], "target": [2, None]}), "row 1 "),
    ],
)
def test_what_has_no_single_meaning_is_refused(build, given, message):
    with pytest.raises(cw.CutwrightError, match=message):
        build(given)
