"""Files that are easy to misread, each with its optimum by enumeration."""

import argparse
import io
import itertools
import re
from pathlib import Path

import numpy as np
import pytest

import cutwright as cw
from cutwright.cli.inputs import add_input_options, load_model
from cutwright.formats.catalogue import read_content

FAULTS = Path(__file__).parent / "faults"


def values(content):
    """The cut of a graph or the energy of a QUBO, at every point."""
    if isinstance(content, cw.Graph):
        edges = list(zip(content.u, content.v, content.weights.tolist(), strict=True))
        points = itertools.product((0, 1), repeat=content.num_vertices)
        return [sum(w for u, v, w in edges if x[u] != x[v]) for x in points]
    labels, *terms = content.entries
    levels = (0, 1) if content.vartype == "BINARY" else (-1, 1)
    return [
        content.offsets.sum()
        + sum(q * (x[i] if i == j else x[i] * x[j]) for i, j, q in zip(*terms, strict=True))
        for x in itertools.product(levels, repeat=len(labels))
    ]


def optimum(content):
    return (max if isinstance(content, cw.Graph) or content.maximise else min)(values(content))


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("dimod_coo.qubo", -5),
        ("offset.qs", 5),
        ("out.bipartite", 6),
        ("bars_in_labels.csv", 3),
        ("default_for_all.graphml", 7),
        ("old_dimod.bqm", -2),
        ("no_banner.mtx", 3),
        ("size_commented.edges", 3),
        ("nx_tuples.txt", 9),
        ("pajek.net", 9),
        ("small.gml", 3),
        ("pandas_matrix_noindex.csv", 11),
    ],
)
def test_read_without_a_word_and_without_the_name(name, best):
    assert optimum(read_content(FAULTS / name)) == best
    assert optimum(read_content(io.BytesIO((FAULTS / name).read_bytes()))) == best


@pytest.mark.parametrize(
    ("name", "best", "message"),
    [
        ("three_counts.txt", 9, "counts of vertices and edges"),
        ("nx_capacity.txt", 14, "'capacity' is taken as the weight"),
        ("nested.graphml", 12, "inside a node"),
        ("parallel.graphml", 5, "weights add"),
    ],
)
def test_read_with_a_warning(name, best, message):
    with pytest.warns(cw.CutwrightWarning, match=message):
        assert optimum(read_content(FAULTS / name)) == best


@pytest.mark.parametrize(
    ("name", "options", "best"),
    [
        ("qubo_matrix.csv", {"format": "qubo-matrix"}, -9),
        ("qubo_matrix.csv", {"format": "matrix"}, 6),
        ("qubo_matrix3.csv", {"format": "qubo-matrix"}, -9),
        ("counts_sparse_ids.txt", {"header": True}, 4),
        ("counts_sparse_ids.txt", {"header": False}, 5),
        ("hashtags.txt", {"comments": False}, 11),
        ("hashtags.txt", {"comments": True}, 5),
        ("pandas_default_header.csv", {"header": True}, 26),
        ("pandas_default_header.csv", {"header": False}, 28),
        ("snap_timestamps.txt", {"columns": [1, 2]}, 4),
        ("snap_timestamps.txt", {"columns": [1, 2, 3]}, 6000000600),
    ],
)
def test_the_error_names_an_option_that_works(readings, name, options, best):
    (unaided, _), *advised = readings(FAULTS / name)
    assert unaided is None and options in [given for _, given in advised]
    assert optimum(read_content(FAULTS / name, **options)) == best


def test_the_vertices_are_counted_right():
    assert cw.read(FAULTS / "out.bipartite").num_vertices == 6
    assert cw.read(FAULTS / "bars_in_labels.csv").num_vertices == 4
    assert cw.read(FAULTS / "three_counts.txt", header=True).num_vertices == 4


def test_an_offset_counts_under_any_name_of_the_format():
    assert optimum(read_content(FAULTS / "offset.qs", "biqmac")) == 5


def test_a_vertex_without_a_weight_weighs_one():
    assert cw.read(FAULTS / "some_vertex_weights.col").vertex_weights == {1: 5, 2: 1, 3: 1}


def test_an_edge_with_two_weights(refused):
    refused((FAULTS / "metis_unequal.graph").read_text(), "line 3: edge 2-3 has two weights")


@pytest.mark.parametrize("note", ["c maximize", "c sense: max", "c Objective sense = MAXIMISE"])
def test_a_qubo_that_says_it_is_maximised(note):
    text = (FAULTS / "maximise.qubo").read_text()
    assert optimum(read_content(io.StringIO(text))) == 0
    assert optimum(read_content(io.StringIO(f"{note}\n{text}"))) == 3


@pytest.mark.parametrize(
    "text",
    [
        "4 4\n-1 2 0 1\n0 -3 1 0\n0 0 -2 4\n0 0 0 -1\n",
        "4\n-1 1 0 1\n1 -3 1 0\n0 0 -2 2\n0 0 2 -1\n",
        "-1 2 0 1\n-3 1 0\n-2 4\n-1\n",
        "-1\n2 -3\n0 1 -2\n1 0 4 -1\n",
        "-1,,,\n2,-3,,\n0,1,-2,\n1,0,4,-1\n",
        "%%MatrixMarket matrix array real symmetric\n4 4\n-1 1 0 0.5 -3 0.5 0 -2 2 -1\n",
    ],
)
def test_a_qubo_matrix_in_any_layout_and_with_its_notes(text):
    q = np.array([[-1, 2, 0, 1], [0, -3, 1, 0], [0, 0, -2, 4], [0, 0, 0, -1]])
    energies = [x @ q @ x for x in map(np.array, itertools.product((0, 1), repeat=4))]
    assert values(read_content(io.StringIO(text), "qubo-matrix")) == energies
    noted = re.sub(r"^(%.*\n)?", r"\1% offset 5\n% maximise\n", text)
    assert optimum(read_content(io.StringIO(noted), "qubo-matrix")) == max(energies) + 5


LONG = [(i, i + 3) for i in range(5, 305)]


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("3 2\nAnn Bob\nBob Cy\n", [("Ann", "Bob", 1), ("Bob", "Cy", 1)]),
        ("3 2\n10 20 4\n20 30 5\n", [(10, 20, 4), (20, 30, 5)]),
        ("3 2\nAnn Bob 4\nBob Cy 5\n", [("Ann", "Bob", 4), ("Bob", "Cy", 5)]),
        ("3 2 1\n10 20 4\n20 30 5\n", [(10, 20, 4), (20, 30, 5)]),
        ("3 2 1\n1 2 4\n2 3 5\n", [(1, 2, 4), (2, 3, 5)]),
        ("4 2 7\n1 2 4\n2 3 5\n", [(1, 2, 4), (2, 3, 5)]),
        ("3 4 1\n1 2 1\n2 3 1\n1 3 1\n0 1 1\n", None),
        ("303 300\n" + lines(LONG), [(*edge, 1) for edge in LONG]),
        ("0,1\n1,2\n2,3\n", [(1, 2, 1), (2, 3, 1)]),
        ("0,1,2\n0,2,5\n2,3,6\n", [(0, 2, 5), (2, 3, 6)]),
        ("0,1,2\na,b,5\nb,c,6\n", [("a", "b", 5), ("b", "c", 6)]),
        ("0,1,2\n" + lines([(*e, 2) for e in LONG], ","), [(*e, 2) for e in LONG]),
        ("source,target,0\na,b,5\n", [("a", "b", 5)]),
        ("x,y\nAnn,Bob\nBob,Cy\n", [("Ann", "Bob", 1), ("Bob", "Cy", 1)]),
        ("u v\na b\n", [("u", "v", 1), ("a", "b", 1)]),
        ("a,b\nfrom,to\nc,d\n", [("a", "b", 1), ("from", "to", 1), ("c", "d", 1)]),
        ("# my tags\n#a b 2\nb c 3\n", [("#a", "b", 2), ("b", "c", 3)]),
        ("#a #b\n#b #c\n", [("#a", "#b", 1), ("#b", "#c", 1)]),
        ("a b\n%c a\n//d b\n", [("a", "b", 1), ("%c", "a", 1), ("//d", "b", 1)]),
        ("1,2,5\n#2,3,6\n", [(1, 2, 5)]),
        ("a,b,5\n# of legs,b,6\n", [("a", "b", 5), ("# of legs", "b", 6)]),
        ("#7 5\n" + lines(LONG), [("#7", 5, 1), *((*edge, 1) for edge in LONG)]),
        ("1 2 1500000000123\n2 3 1500000000456\n", [(1, 2, 1), (2, 3, 1)]),
        ("a,b,20200131\nb,c,20211201\n", [("a", "b", 1), ("b", "c", 1)]),
        ("who,whom,year\n1,2,1999\n2,3,2001\n", [(1, 2, 1), (2, 3, 1)]),
        ("source,target,time\na,b,4\n", [("a", "b", 4)]),
        (lines((*e, 1500000000 + e[0]) for e in LONG), [(*edge, 1) for edge in LONG]),
        ("# weight source target\n" + lines((2, *e) for e in LONG), [(*e, 2) for e in LONG]),
        ("a|1,b|1,5\nb|1,c|2,6\n", [("a|1", "b|1", 5), ("b|1", "c|2", 6)]),
        ("a;1,b;1\nb;1,c;2\n", [("a;1", "b;1", 1), ("b;1", "c;2", 1)]),
        (
            "sp|P1|A sp|P2|B 5\nsp|P2|B sp|P3|C 6\n",
            [("sp|P1|A", "sp|P2|B", 5), ("sp|P2|B", "sp|P3|C", 6)],
        ),
        ("a,1 b,1 5\nb,1 c,2 6\n", [("a,1", "b,1", 5), ("b,1", "c,2", 6)]),
        ("a|1 b\nc|2 b\n", [("a|1", "b", 1), ("c|2", "b", 1)]),
        ("1 2 5\n2 1 5\n2 3 1\n3 2 1\n", [(1, 2, 5), (2, 3, 1)]),
        ("0 1 {'cost': 2, 'km': 3}\n", [(0, 1, 2)]),
        ("7,8,9,10\n0,2,0,0\n2,0,0,0\n0,0,0,5\n0,0,5,0\n", [(7, 8, 2), (9, 10, 5)]),
        ("0,1,2\n0,1,5\n1,2,3\n2,0,4\n", [(0, 1, 5), (1, 2, 3), (2, 0, 4)]),
        (",7,2\n7,,5\n2,5,\n", [(1, 2, 7), (1, 3, 2), (2, 3, 5)]),
        ("-,7,2,0\n7,-,0,0\n2,0,-,5\n0,0,5,-\n", [(1, 2, 7), (1, 3, 2), (3, 4, 5)]),
        ("0\n7 0\n2 0 0\n0 0 5 0\n", [(1, 2, 7), (1, 3, 2), (3, 4, 5)]),
        ("1 -- 2\n2 -- 3\n", [(1, 2, 1), (2, 3, 1)]),
        ("1: 2 3\n2: 3 4\n", [(1, 2, 1), (1, 3, 1), (2, 3, 1), (2, 4, 1)]),
        ("1 2 2020-01-01\n2 3 2020-01-02\n", [(1, 2, 1), (2, 3, 1)]),
        ("7,1,10,1407470400\n4,1,-2,1376539200\n", [(7, 1, 10), (4, 1, -2)]),
        ("source,target,cost,km\na,b,1,5\n", [("a", "b", 5)]),
        ("0 2 0\n0 0 5\n0 0 0\n", [(1, 2, 2), (2, 3, 5)]),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_other_files_of_these_kinds_are_read_or_settled(readings, edges_of, text, edges):
    edges = edges or [(3, 4, 1), (1, 2, 1), (2, 3, 1), (1, 3, 1), (0, 1, 1)]
    graphs = [found for found, _ in readings(text) if isinstance(found, cw.Graph)]
    right = {frozenset((u, v)): w for u, v, w in edges}
    assert any(edges_of(graph) == right and graph.num_edges == len(right) for graph in graphs)


@pytest.mark.parametrize(
    ("name", "flags", "best"),
    [
        ("qubo_matrix.csv", "--format qubo-matrix", -9),
        ("maximise.qubo", "--max", 3),
        ("hashtags.txt", "--no-comments", 11),
        ("snap_timestamps.txt", "--columns 1,2", 4),
        ("nested.graphml", "--graph 1", 12),
        ("some_vertex_weights.col", "--budget 2:2", 1),
    ],
)
@pytest.mark.filterwarnings("ignore:.*inside a node")
def test_the_command_takes_the_options(name, flags, best):
    parser = argparse.ArgumentParser()
    add_input_options(parser)
    model = load_model(parser.parse_args(flags.split()), str(FAULTS / name))
    points = itertools.product((0, 1), repeat=len(model.labels))
    sides = (set(itertools.compress(model.labels, point)) for point in points)
    found = [model.value(side) for side in sides if cw.verify(model, side, time_limit=0).feasible]
    assert (max if model.sense > 0 else min)(found) == best
