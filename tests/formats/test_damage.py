"""Whatever happens to a file, reading it gives a result or our own error."""

import contextlib
import gzip
import io
import json
import random
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.sparse

import cutwright as cw
from cutwright.formats.catalogue import FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SAMPLES = Path(__file__).parent / "samples"
MODELS = Path(__file__).parent / "models" / "samples"
DEBRIS = [b"", b" ", b"\n", b",", b";", b'"', b"(", b"-", b"0", b"7", b".", b"e", b"\xff", b"\0"]
DEBRIS += [b"9" * 19, b"9" * 5000, b"nan", b"1e308", b"\t", b"#", b"[", b"-1"]


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def samples():
    book = openpyxl.Workbook()
    for row in (["source", "target", "weight"], ["a", "b", 2.5], ["b", "c", "linear(1,2)"]):
        book.active.append(row)
    graph = nx.Graph([("a", "b", {"weight": 2.5}), ("b", "c", {"weight": 1.0})])
    bqm = dimod.BQM({"a": 1, "b": 2, "c": 0}, {"ab": 3, "bc": -1}, 1, "SPIN")
    texts = {
        "gset": "4 3\n1 2 5\n2 3 -1.5\n3 4 1\n",
        "metis": "4 3 11\n1 2 5\n2 1 5 3 1\n3 2 1 4 2\n1 3 2\n",
        "dimacs": "c x\np edge 3 2\nn 1 4\ne 1 2 5\ne 2 3 1\n",
        "mtx": "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 5\n2 1 5\n3 3 1\n",
        "array": "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1.5\n0\n",
        "tsp": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 1.5 2\n2 3 4\nEOF\n",
        "explicit": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\n0 1\n1 0\n",
        "hcp": "DIMENSION: 3\nEDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n1 2\n2 3\n-1\n",
        "qubo": 'c offset 1.5\nc label 0 "a"\nc label 1 [1]\np qubo 0 2 2 1\n0 0 1\n1 1 2\n0 1 3\n',
        "csv": 'source,target,weight\na,b,"zigzag(1,2,3)"\nb,c,empirical((1,0),(2,1))\n',
        "columns": "source;target;low;likely;high\na;b;1;2,5;3\n",
        "edges": "1 2\n2 3\n3 4\n",
        "matrix": ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
        "gml": "\n".join(nx.generate_gml(graph)),
        "pajek": '*Vertices 3\n1 "a"\n*Edges\n1 2 4\n*Arcslist\n1 3\n*Matrix\n0 0 0 0 0 1 0 0 0\n',
        "konect": "% bip posweighted\n% 3 2 2\n1 1 2 900\n1 2 3 901\n2 2 1 902\n",
        "coo": "# vartype=SPIN\n# offset 2\n0 0 -1\n0 1 4\n1 2 1.5\n",
        "qs": "# ObjectiveOffset 10\n2 2\n1 1 -1\n1 2 2\n",
        "json": json.dumps(nx.node_link_data(graph)),
        "attributes": "(0, 1) b {'weight': 2, 'by': [1, 2]}\n#b c {'weight': 3}\nb c {}\n",
        "flagged": "3 3 0\n1 2 5\n2 3 1\n1 3 2\n",
        "bqm-json": json.dumps(bqm.to_serializable()),
    }
    return {name: text.encode() for name, text in texts.items()} | {
        "xlsx": saved(book.save),
        "graphml": saved(lambda file: nx.write_graphml(graph, file)),
        "gexf": saved(lambda file: nx.write_gexf(graph, file)),
        "graph6": saved(lambda file: nx.write_sparse6(nx.cycle_graph(9), file)),
        "adjlist": saved(lambda file: nx.write_multiline_adjlist(graph, file)),
        "npy": saved(lambda file: np.save(file, nx.to_numpy_array(graph))),
        "npz": saved(lambda file: scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(graph))),
        "bqm": bqm.to_file().read(),
        "cqm": dimod.CQM.from_bqm(bqm).to_file().read(),
        **{path.name: path.read_bytes() for path in sorted(MODELS.iterdir())},
        "gzip": gzip.compress(texts["gset"].encode()),
    }


def damaged(data, count):
    rng = random.Random(len(data))
    for _ in range(count):
        copy = bytearray(data)
        for _ in range(rng.choice((1, 1, 2, 4))):
            at = rng.randrange(len(copy) + 1)
            debris = rng.choice([*DEBRIS, rng.randbytes(1)])
            copy[at : at + rng.choice((0, 1, len(debris), 5))] = debris
        yield bytes(copy[: rng.randrange(len(copy) + 1)] if rng.random() < 0.2 else copy)


FILES = samples()


@pytest.mark.parametrize("name", FILES)
def test_damaged_files(name):
    cw.read(io.BytesIO(FILES[name]))
    refusals = 0
    for data in damaged(FILES[name], 150):
        try:
            cw.read(io.BytesIO(data), max_vertices=10_000)
        except cw.CutwrightError as error:
            assert str(error).startswith("the stream") and "\n" not in str(error)
            refusals += 1
    assert refusals


@pytest.mark.parametrize("format", [x for x in FORMATS if not FORMATS[x].startswith("models")])
def test_the_wrong_format(format):
    accepted = 0
    for data in FILES.values():
        with contextlib.suppress(cw.CutwrightError):
            accepted += bool(cw.read(io.BytesIO(data), format))
    assert 0 < accepted < len(FILES)


@pytest.mark.parametrize("name", ["solution-v1.json", "solution-v1.csv"])
def test_damaged_solutions(name):
    model, refusals = cw.MaxCut(cw.read(SAMPLES / "graph.csv")), 0
    for data in damaged((SAMPLES / name).read_bytes(), 200):
        try:
            assert cw.load_solution(io.BytesIO(data), model).side <= set(model.labels)
        except cw.CutwrightError:
            refusals += 1
    assert refusals
