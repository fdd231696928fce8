"""Formats with named attributes or several graphs, and those that stop at a limit."""

import io
import zipfile

import networkx as nx
import openpyxl
import pytest

import cutwright as cw


def graphml(body, keys='<key id="w" for="edge" attr.name="weight"/>'):
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}{body}</graphml>'


def edge(u, v, weight):
    return f'<edge source="{u}" target="{v}"><data key="w">{weight}</data></edge>'


GML = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight {} ] ]\n"
PAJEK = "*Network one\n*Vertices 2\n*Edges\n1 2 {}\n"


@pytest.mark.parametrize(
    "text",
    [
        graphml(f"<graph>{edge(1, 2, 3)}</graph><graph>{edge(1, 2, 4)}</graph>"),
        GML.format(3) + GML.format(4),
        PAJEK.format(3) + PAJEK.format(4),
    ],
)
def test_a_second_graph_is_not_dropped(reads_as, refused, text):
    refused(text, "holds 2 .*--graph 1")
    refused(text, "no graph 3", graph=3)
    reads_as(text, [(1, 2, 3)], graph=1)
    reads_as(text, [(1, 2, 4)], graph=2)


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_graphml, nx.write_gml])
def test_an_attribute_is_not_dropped(reads_as, write):
    write(nx.Graph([("a", "b", {"cost": 2, "km": 7})]), file := io.BytesIO())
    with pytest.warns(cw.CutwrightWarning, match="'cost' and 'km' is left out.*--columns"):
        reads_as(file.getvalue(), [("a", "b", 1)])
    reads_as(file.getvalue(), [("a", "b", 7)], columns=["source", "target", "km"])


def test_pajek_lists_and_sections(reads_as):
    text = '*Vertices 4\n1 "New York" 0.1 0.2\n*Edges\n1 2 2.5 c Blue\n*Edgeslist\n3 2 4\n'
    reads_as(text, [("New York", 2, 2.5), (2, 3, 1), (3, 4, 1)])


def test_the_sides_of_a_bipartite_graph_stay_apart(reads_as):
    reads_as("% bip posweighted\n1 1 2\n1 2 3\n", [("L1", "R1", 2), ("L1", "R2", 3)])


def test_konect_keeps_the_vertices_that_it_counts(reads_as):
    assert reads_as("% bip unweighted\n% 1 2 3\n1 3\n", [("L1", "R3", 1)]).num_vertices == 5
    assert reads_as("% sym unweighted\n% 1 4 4\n1 3\n", [(1, 3, 1)]).num_vertices == 4


def test_a_two_mode_matrix(reads_as):
    with pytest.warns(cw.CutwrightWarning, match="directed"):
        reads_as("*Vertices 5 2\n*Matrix\n1 0 0\n0 2 3\n", [(1, 3, 1), (2, 4, 2), (2, 5, 3)])


def test_labels_with_spaces_as_networkx_writes_them(reads_as, refused):
    nx.write_adjlist(grid := nx.grid_2d_graph(2, 2), file := io.BytesIO())
    reads_as(file.getvalue(), [(str(u), str(v), 1) for u, v in grid.edges])
    for write in (nx.write_edgelist, nx.write_adjlist):
        write(nx.davis_southern_women_graph(), file := io.BytesIO())
        refused(file.getvalue(), "labels hold spaces")


LIMITS = pytest.mark.parametrize("limit", ["max_edges", "max_vertices"])


@LIMITS
def test_graphml_stops_at_the_limit_before_it_meets_damage(refused, limit):
    text = graphml("<graph>" + "".join(edge(i, i + 1, 1) for i in range(3000)) + "<<")
    refused(text, "damaged")
    refused(text, "more than the limit of 10;", **{limit: 10})


@LIMITS
@pytest.mark.parametrize("header", [[], [["note", "source", "target"]]])
def test_a_workbook_stops_at_the_limit_before_it_meets_damage(refused, limit, header):
    book = openpyxl.Workbook()
    for row in header + [["x"] * len(header) + [f"v{i}", f"v{i + 1}"] for i in range(1000)]:
        book.active.append(row)
    book.save(whole := io.BytesIO())
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(broken := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", b"<<"))
    refused(broken.getvalue(), "damaged")
    refused(broken.getvalue(), "more than the limit of 10;", **{limit: 10})
    assert (
        cw.read(io.BytesIO(whole.getvalue()), max_edges=1000, max_vertices=1001).num_edges == 1000
    )
