"""What networkx, pandas, SciPy, NumPy and dimod write by default reads back, or asks how."""

import io
import json

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from dimod.serialization import coo

import cutwright as cw

LABELS = {
    "from 0": lambda i: i,
    "from 1": lambda i: i + 1,
    "sparse": lambda i: 10 * i + 7,
    "letters": lambda i: "abuvwijxyz"[i],
    "words": lambda i: ["start", "end", "source", "target", "Max", "c", "p", "NA", "é", "to"][i],
    "tuples": lambda i: (i // 3, i % 3),
    "bars": lambda i: f"sp|P0{i}|A",
    "tags": lambda i: f"#tag{i}" if i % 2 else f"tag{i}",
    "marks": lambda i: f"a{';,'[i % 2]}{i}",
}
WEIGHTS = {
    "none": None,
    "small": lambda rng: int(rng.integers(1, 5)),
    "signed": lambda rng: int(rng.choice([-1, 1])),
    "real": lambda rng: np.float64(rng.normal() * 10.0 ** rng.integers(-6, 9)),
}


def graphs(seed=0):
    rng = np.random.default_rng(seed)
    for label in LABELS.values():
        for weight in WEIGHTS.values():
            n = int(rng.choice([2, 3, 3, 4, 4, 5, 10]))
            shape = nx.gnm_random_graph(n, rng.integers(1, 2 * n), seed=int(rng.integers(999)))
            yield nx.Graph(
                (label(u), label(v), {"weight": weight(rng)} if weight else {})
                for u, v in shape.edges
            )


def written(write, *arguments, **options):
    write(*arguments, file := io.BytesIO(), **options)
    return file.getvalue()


def into(write, thing, **options):
    write(file := io.BytesIO(), thing, **options)
    return file.getvalue()


def rows(graph):
    return [(u, v, *data.values()) for u, v, data in graph.edges(data=True)]


def named(graph):
    return nx.relabel_nodes(graph, str)


WITH_LABELS = {
    "edgelist": lambda g: written(nx.write_edgelist, g),
    "weighted edgelist": lambda g: written(nx.write_weighted_edgelist, g),
    "multiline adjlist": lambda g: written(nx.write_multiline_adjlist, g),
    "graphml": lambda g: written(nx.write_graphml, g),
    "gexf": lambda g: written(nx.write_gexf, g),
    "gml": lambda g: written(nx.write_gml, named(g)),
    "pajek": lambda g: written(nx.write_pajek, g),
    "node-link": lambda g: json.dumps(nx.node_link_data(g)),
    "adjacency data": lambda g: json.dumps(nx.adjacency_data(g)),
    "cytoscape": lambda g: json.dumps(nx.cytoscape_data(g)),
    "edge frame": lambda g: nx.to_pandas_edgelist(g).to_csv(),
    "edge frame, no index": lambda g: nx.to_pandas_edgelist(g).to_csv(index=False),
    "edge frame, workbook": lambda g: written(nx.to_pandas_edgelist(named(g)).to_excel),
    "bare frame": lambda g: pd.DataFrame(rows(g)).to_csv(),
    "bare frame, no index": lambda g: pd.DataFrame(rows(g)).to_csv(index=False),
    "bare frame, no header": lambda g: pd.DataFrame(rows(g)).to_csv(index=False, header=False),
    "adjacency frame": lambda g: nx.to_pandas_adjacency(named(g)).to_csv(),
    "adjacency frame, no index": lambda g: nx.to_pandas_adjacency(named(g)).to_csv(index=False),
}
MATRICES = {
    "savetxt": lambda a: into(np.savetxt, a),
    "save": lambda a: into(np.save, a),
    "savez": lambda a: into(np.savez, a),
    "mmwrite": lambda a: into(scipy.io.mmwrite, a),
    "mmwrite, sparse": lambda a: into(scipy.io.mmwrite, scipy.sparse.coo_array(a)),
    "save_npz": lambda a: into(scipy.sparse.save_npz, scipy.sparse.csr_array(a)),
    "frame": lambda a: pd.DataFrame(a).to_csv(),
    "frame, no index": lambda a: pd.DataFrame(a).to_csv(index=False),
    "workbook": lambda a: written(pd.DataFrame(a).to_excel),
}


def is_graph(found, graph):
    if not isinstance(found, cw.Graph) or found.num_edges != graph.number_of_edges():
        return False
    edges = {frozenset((str(u), str(v))): w for u, v, w in found.edges()}
    right = {frozenset(map(str, (u, v))): w for u, v, w in graph.edges(data="weight", default=1)}
    return edges == pytest.approx(right, rel=1e-14)


@pytest.mark.parametrize("writer", WITH_LABELS)
def test_graphs(readings, writer):
    for graph in graphs():
        data = WITH_LABELS[writer](graph)
        assert any(is_graph(found, graph) for found, _ in readings(data)), data


@pytest.mark.parametrize("write", [nx.write_adjlist, nx.write_graph6, nx.write_sparse6])
def test_formats_without_weights(reads_as, write):
    for n in (2, 3, 4, 70):
        graph = nx.gnm_random_graph(n, n, seed=n)
        assert reads_as(written(write, graph), [(*e, 1) for e in graph.edges]).num_vertices == n


def matrices(seed=0):
    rng = np.random.default_rng(seed)
    for n in (2, 3, 4, 7):
        yield rng.integers(1, 9, (n, n)) * rng.choice([-1, 1], (n, n))
        yield rng.integers(1, 99, (n, n)) / 8


def dense(found):
    """The upper triangle of a graph or of a QUBO."""
    is_graph = isinstance(found, cw.Graph)
    labels, u, v, w = (found.labels, found.u, found.v, found.weights) if is_graph else found.entries
    matrix = np.zeros((len(labels),) * 2)
    np.add.at(matrix, (np.minimum(u, v), np.maximum(u, v)), w)
    return matrix.tolist()


@pytest.mark.parametrize("writer", MATRICES)
def test_adjacency_matrices(readings, writer):
    for upper in (np.triu(matrix, 1) for matrix in matrices()):
        for data in map(MATRICES[writer], (upper + upper.T, upper, upper.T)):
            found = (x for x, _ in readings(data) if isinstance(x, cw.Graph))
            assert upper.tolist() in map(dense, found), data


@pytest.mark.parametrize("writer", MATRICES)
def test_qubo_matrices(readings, writer):
    for matrix in matrices():
        for q in (matrix, matrix + matrix.T, np.triu(matrix)):
            data = MATRICES[writer](q)
            found = (x for x, _ in readings(data) if x and not isinstance(x, cw.Graph))
            assert (np.triu(q) + np.tril(q, -1).T).tolist() in map(dense, found), data


def as_bqm(terms):
    bqm = dimod.BQM(terms.vartype)
    labels, *entries = terms.entries
    for i, j, bias in zip(*entries, strict=True):
        if i == j:
            bqm.add_linear(labels[i], bias)
        else:
            bqm.add_quadratic(labels[i], labels[j], bias)
    return bqm


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("fields", [True, False])
@pytest.mark.parametrize(
    "write",
    [
        coo.dumps,
        lambda bqm: coo.dumps(bqm, vartype_header=True),
        lambda bqm: bqm.to_file().read(),
        lambda bqm: bqm.to_file(version=1).read(),
        lambda bqm: json.dumps(bqm.to_serializable()),
    ],
)
def test_binary_quadratic_models(readings, write, vartype, fields):
    for matrix in matrices():
        bqm = dimod.BQM(np.diag(matrix) * fields, np.triu(matrix, 1), 0, vartype)
        found = (x for x, _ in readings(write(bqm)) if x and not isinstance(x, cw.Graph))
        assert bqm in map(as_bqm, found), write(bqm)


def test_a_frame_as_json(reads_as):
    frame = pd.DataFrame({"source": ["a", "b"], "target": ["b", 7], "weight": [2.5, -1]})
    for orient in ("columns", "records", "values"):
        reads_as(frame.to_json(orient=orient), [("a", "b", 2.5), ("b", 7, -1)])


@pytest.mark.parametrize(
    "write",
    [
        lambda g: nx.to_pandas_edgelist(g).to_html(),
        lambda g: nx.to_pandas_edgelist(g).to_xml(parser="etree"),
        lambda g: written(nx.to_pandas_edgelist(g).to_pickle),
        lambda g: "\n".join(nx.generate_network_text(g)),
        lambda g: nx.to_latex(g),
        lambda g: nx.to_pandas_edgelist(g).to_string(),
        lambda g: into(scipy.io.savemat, {"a": nx.to_numpy_array(g)}),
        lambda g: json.dumps(nx.to_dict_of_lists(g)),
    ],
)
def test_what_is_not_read_is_refused(refused, write):
    for graph in (nx.path_graph(2), nx.path_graph(3), nx.petersen_graph()):
        refused(write(graph), "the stream")
