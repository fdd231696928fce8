"""Edge lists and matrices, as text and as workbooks."""

import io
import sys

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import cutwright as cw

EDGES = [("Zürich", "007", 2.5), ("007", "NA", -3), ("NA", 12, 1234.5)]
ROWS = "Zürich,007,2.5\n007,NA,-3\nNA,12,1234.5\n"
GERMAN = "Zürich;007;2,5\n007;NA;-3\nNA;12;1.234,5\n"


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        ROWS.replace(",", " "),
        ROWS.replace(",", "\t"),
        ROWS.replace(",", " | "),
        ROWS.replace(",", ", "),
        ROWS.replace("ü", "u\u0308"),
        ROWS.replace(",", " ").replace(".", ","),
        "source,target,weight\n" + ROWS,
        "# u,v,w\n" + ROWS,
        "FROM,To,Cost (€)\n" + ROWS,
        "Node 1,Node 2,Weight\n" + ROWS,
        "Links, as of May,,\n,,\nsource,target,weight\n\n" + ROWS + ",,\n",
        "source,target,weight\n" + ROWS.replace("\nNA", "\nsource,target,weight\nNA"),
        "Links, as of May\nsource;target;weight\n" + GERMAN,
        "sep=;\nsource;target;weight\n" + GERMAN,
        'source,target,weight\n"Zürich","007","2.5"\n007,NA,\u22123\nNA,12,"1,234.5"\n',
        ",weight,note,target,source\n0,2.5,a,007,Zürich\n1,-3,,NA,007\n2,1234.5,c,12,NA\n",
        ",source,target,weight\n" + "".join(f",{row}\n" for row in ROWS.splitlines()),
    ],
)
def test_one_table_as_people_save_it(reads_as, content):
    reads_as(content, EDGES)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("0 1\n1 2\n", [(0, 1, 1), (1, 2, 1)]),
        ("1 2 1\n2 3 1\n1 3 4\n", [(1, 2, 1), (2, 3, 1), (1, 3, 4)]),
        ("1, 2, 5\n2, 3, 6\n", [(1, 2, 5), (2, 3, 6)]),
        ("1.0,2.0,0.5\n2.0,3.0,1.5\n", [(1, 2, 0.5), (2, 3, 1.5)]),
        ("u v\nv w\n", [("u", "v", 1), ("v", "w", 1)]),
        ("a b\nu v\n", [("a", "b", 1), ("u", "v", 1)]),
        ("source,target,weight\nsource,sink,3\n", [("source", "sink", 3)]),
        ("Ann Bob\nBob Cy\n", [("Ann", "Bob", 1), ("Bob", "Cy", 1)]),
        ("source\ttarget\n3\t2\n1\t2\n1\t3\n", [(3, 2, 1), (1, 2, 1), (1, 3, 1)]),
        ("New York,Los Angeles 2\n", [("New York", "Los Angeles 2", 1)]),
        ('"New York" Rome 2\n', [("New York", "Rome", 2)]),
        ("source,target\n#tag,@name\n", [("#tag", "@name", 1)]),
        ("source,target,weight\n1,2,3\n2,3,4\n3,1,5\n", [(1, 2, 3), (2, 3, 4), (3, 1, 5)]),
    ],
)
def test_what_a_first_row_and_a_label_mean(reads_as, content, edges):
    reads_as(content, edges)


@pytest.mark.parametrize(
    ("field", "weight"),
    [
        ("zigzag(2,3,4.5)", cw.Zigzag(2, 3, 4.5)),
        ("Zigzag(2, 3, 4.5)", cw.Zigzag(2, 3, 4.5)),
        ("zigzag(2;3;4,5)", cw.Zigzag(2, 3, 4.5)),
        ("linear(1,5)", cw.Linear(1, 5)),
        ("normal(-1,2)", cw.Normal(-1, 2)),
        ("lognormal(1,0.5)", cw.Lognormal(1, 0.5)),
        ("empirical((1,0),(2,0.7),(4,1))", cw.Empirical([(1, 0), (2, 0.7), (4, 1)])),
        ("trapezoid(2,4,1,1)", cw.Trapezoid(2, 4, 1, 1)),
        ("triangle(1,2,4)", cw.Triangle(1, 2, 4)),
    ],
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("quote", ["", '"'])
def test_uncertain_and_fuzzy_weights(reads_as, field, weight, delimiter, quote):
    rows = [("source", "target", "weight"), ("a", "b", quote + field + quote), ("b", "c", "2")]
    reads_as("\n".join(map(delimiter.join, rows)), [("a", "b", weight), ("b", "c", 2)])


def test_weights_in_several_columns(reads_as):
    zigzag, fuzzy = [("a", "b", cw.Zigzag(1, 2.5, 4))], [("a", "b", cw.Trapezoid(2, 4, 1, 0.5))]
    reads_as("source,target,low,likely,high\na,b,1,2.5,4\n", zigzag)
    reads_as("From;To;Max;Most likely;Min\na;b;4;2,5;1\n", zigzag)
    reads_as("source,target,core_low,core_high,left_spread,right_spread\na,b,2,4,1,.5\n", fuzzy)
    reads_as("a,b,1,2.5,4\n", zigzag, columns=[1, 2, 3, 4, 5])


@pytest.mark.parametrize(
    ("content", "message", "options", "edges"),
    [
        ("Person,Friend\nAnn,Bob\n", "--header", {"header": True}, [("Ann", "Bob", 1)]),
        ('a,b,"1,200"\n', "line 1: .*--decimal", {"decimal": "."}, [("a", "b", 1200)]),
        ("a;b;1.200\n", "line 1: .*--decimal", {"decimal": ","}, [("a", "b", 1200)]),
        ("1 2 5 1999\n", "4 columns.*--columns", {"columns": [1, 2, 3]}, [(1, 2, 5)]),
        (
            "from,to,cost,capacity\na,b,1,2\n",
            "'cost' and 'capacity'.*--columns",
            {"columns": ["from", "to", "Capacity"]},
            [("a", "b", 2)],
        ),
        (
            "source,target,weight,low,likely,high\na,b,9,1,2,3\n",
            "may each be the weight",
            {"columns": ["source", "target", "weight"]},
            [("a", "b", 9)],
        ),
        (",a,b\na,0,1\nb,2,0\n", "not symmetric", {"symmetrise": "sum"}, [("a", "b", 3)]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(
    reads_as, refused, content, message, options, edges
):
    refused(content, message)
    reads_as(content, edges, **options)


@pytest.mark.parametrize(
    ("content", "message", "edges"),
    [
        ("source,target,Kosten\na,b,2\n", "'Kosten' is taken as the weight", [("a", "b", 2)]),
        ("von,nach,Kosten\na,b,2\n", "taken as a header", [("a", "b", 2)]),
        ("source,target,weight\na,b,2\nTotal,,2\n", "line 3: a row of totals", [("a", "b", 2)]),
        ("Bern,x,1\nBERN,x,2\n", "two vertices", [("Bern", "x", 1), ("BERN", "x", 2)]),
        ("source,target,weight\n", "no edge", []),
        ("1.1 1.10\n1.1 7\n", "2 edges or a matrix", [("1.1", "1.10", 1), ("1.1", 7, 1)]),
        ("left,right\n1,2\n2,3\n", "taken as a header", [(1, 2, 1), (2, 3, 1)]),
        ("id,source,target,year\n1,a,b,2020\n", "'year' is left out", [("a", "b", 1)]),
        ("source,target,weight\na,b,2,,ask Ann\n", "line 2: .*'ask Ann'", [("a", "b", 2)]),
        ("9\n1 2 3\n", "lone number 9", [(1, 2, 3)]),
        ("4 2 7\n1 2 3\n2 3 1\n", "read as an edge", [(4, 2, 7), (1, 2, 3), (2, 3, 1)]),
    ],
)
def test_a_guess_is_announced(reads_as, content, message, edges):
    with pytest.warns(cw.CutwrightWarning, match=message):
        reads_as(content, edges)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,b,1\nb,c,\n", r"line 3: edge \('b', 'c'\): the weight is missing"),
        ("a,b,1\nb,c,NaN\n", "line 3: .*'NaN' is not a finite"),
        ("a,b,1,5\n", "line 2: 4 fields where 3"),
        ("a,,1\n", "line 2: expected a source and a target"),
        ('a,b,1\n"b,c,2\nc,d,3\n', "line 3: a quotation mark"),
        ("a,b,zigzag(3,2,4)\n", r"line 2: edge \('a', 'b'\): Zigzag\(3, 2, 4\) needs"),
        ("a,b,trapezoid(2,4,-1,1)\n", "line 2: .*not negative"),
        ("a,b,zigzag(1,2)\n", "line 2: .*expected 3 numbers"),
        ("a,b,gamma(1,2)\n", "unknown kind of weight 'gamma'"),
        ("a,b,zigzag(1,2,3)\nb,c,triangle(1,2,3)\n", "fuzzy and uncertain"),
        ('a,b,1.5\nb,c,"2,5"\n', "line 3: .*decimal mark is '.'"),
    ],
)
def test_bad_rows(refused, rows, message):
    refused("source,target,weight\n" + rows, message)


def test_bad_headers(refused):
    refused("source,target,low,high\na,b,1,2\n", "likely is missing")
    refused("a,b,heavy\nb,c,1\n", "line 1: .*'heavy'")
    refused("target,weight\n1,2\n", "source and target")
    refused("source,target\na,b\n", "no header has the columns", columns=["from", "to"])


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,2,0\nb,2,0,1.5\nc,0,1.5,0\n",
        "name;a;b;c\nc;0;1,5;-\na;-;2;0\nb;2;-;1,5\n",
        "a b c\na 0 2 0\nb 2 0 1.5\nc 0 1.5 0\n",
        "a,b,c\n0,2,0\n2,0,1.5\n0,1.5,0\n",
        "a,0,2,0\nb,2,0,1.5\nc,0,1.5,0\n",
        "Distances\n\tA\tB\tC\na\t\t2\nb\t\t\t1.5\nc\n",
    ],
)
def test_labelled_matrices(reads_as, content):
    reads_as(content, [("a", "b", 2), ("b", "c", 1.5)])


@pytest.mark.parametrize("n", [2, 3, 4, 6])
def test_what_numpy_pandas_and_networkx_write(reads_as, n):
    upper = np.triu(np.random.default_rng(n).integers(1, 99, (n, n)) / 4, 1)
    edges = [(u, v, upper[u, v]) for u, v in np.argwhere(upper).tolist()]
    for delimiter in " ,\t":
        np.savetxt(file := io.BytesIO(), upper + upper.T, delimiter=delimiter)
        reads_as(file.getvalue(), edges, zero_based=True)
    reads_as(pd.DataFrame(upper + upper.T).to_csv(), edges)
    graph = nx.from_numpy_array(upper)
    reads_as(nx.to_pandas_edgelist(graph).to_csv(), edges)
    for write in (nx.write_edgelist, nx.write_weighted_edgelist, nx.write_graphml):
        write(graph, file := io.BytesIO())
        reads_as(file.getvalue(), edges)


@pytest.mark.parametrize("header", ["", "source,target,weight\n"])
def test_the_fast_way_through_a_long_list_reads_the_same(reads_as, refused, header):
    edges = [(i, i + 2, i / 4) for i in range(300)]
    text = header + "".join(f"{u},{v},{w}\n" for u, v, w in edges)
    reads_as(text, edges)
    reads_as(text.replace(",", " "), edges)
    reads_as(text + "007,7,1\n", [*edges, ("007", 7, 1)])
    refused(text + "5,,1\n", "expected a source and a target")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_workbooks(reads_as, refused):
    table = [["Estimates"], [], [None, "From", "To", "Weight"], *([None, *edge] for edge in EDGES)]
    reads_as(workbook(notes=[["by", "Ann"]], links=table), EDGES)
    two = workbook(old=table[:4], new=table)
    refused(two, "'old', 'new'.*--sheet")
    refused(two, "no sheet 'mid'", sheet="mid")
    reads_as(two, EDGES, sheet="new")
    reads_as(workbook(m=[[None, "a", "b"], ["a", 0, 1.234], ["b", 1.234, 0]]), [("a", "b", 1.234)])
    refused(workbook(s=[["a", "b", 1.234], ["b", "c", "2,5"]]), "line 2: .*decimal mark")
    refused(b"\xd0\xcf\x11\xe0" + bytes(99), "save it as")


def test_a_missing_extra_is_named(refused, monkeypatch):
    content = workbook(s=[["a", "b"]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    refused(content, "pip install (openpyxl|networkx)$")


def graphml(graph):
    nx.write_graphml(graph, file := io.BytesIO())
    return file.getvalue()


def test_graphml(reads_as, refused):
    graph = nx.Graph([(u, v, {"Weight": float(w)}) for u, v, w in EDGES])
    graph.add_node("alone")
    assert "alone" in reads_as(graphml(graph), EDGES).labels
    reads_as(graphml(graph).decode().encode("utf-16"), EDGES)
    reads_as(graphml(graph.to_directed()), EDGES)
    refused(graphml(nx.DiGraph([(1, 2, {"weight": 1}), (2, 1, {"weight": 2})])), "--symmetrise")
    with pytest.warns(cw.CutwrightWarning, match="directed"):
        reads_as(graphml(nx.DiGraph([(1, 2)])), [(1, 2, 1)])
    costs = graphml(nx.Graph([(1, 2, {"cost": 4})]))
    reads_as(costs, [(1, 2, 4)], columns=["source", "target", "cost"])
    with pytest.warns(cw.CutwrightWarning, match="source,target,cost"):
        reads_as(costs, [(1, 2, 4)])
    reads_as(costs, [(1, 2, 1)], columns=["source", "target"])
