"""QPLIB, QAPLIB and dimod's CQM files."""

import io
import itertools
import zipfile
from pathlib import Path

import dimod
import numpy as np
import pytest

from cutwright.modelling.graph import Graph
from cutwright.modelling.terms import Pairwise

QPLIB = (Path(__file__).parent / "samples/general.qplib").read_text()

QAPLIB = "3\n\n0 1 2\n4 7 0\n0 3 0\n\n1 5 6\n2 0 9\n8 3 0\n"


def test_qplib(means):
    means(
        QPLIB,
        1,
        {"x1": (0, 1), "count": (-1, 3)},
        lambda x, y: 3 * x * y + y * y + x - 3 * y + 4.5,
        lambda x, y: {"first": 2 * x * y + y <= 2, "c2": 0 <= y <= 2},
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 1 6.0", "3 1 6.0", "line 8: .* '3' is no index from 1 to 2"),
        ("2 1 6.0", "2 1 nan", "line 8: expected a number, found 'nan'"),
        ("2 # products in the o", "1 # products in the o", "line 9: expected the default"),
        ("1 # types", "0 # types", "variable 'count' is continuous"),
        ("2 3.0", "2 1.0E+30", "variable 'count' has no upper bound"),
        ("2 count", "2 x1", "two variables are named 'x1'"),
        ("1 first\n", "", "the file ends before"),
        ("2 # variables", "9999999 # variables", "too short for"),
    ],
)
def test_qplib_refused(refused, old, new, message):
    refused(QPLIB.replace(old, new), message)


def test_qaplib_keeps_its_factors(stated):
    statement = stated(QAPLIB, format="qaplib")
    first, second = np.array(QAPLIB.split()[1:], int).reshape(2, 3, 3)
    assert isinstance(statement.objective[0], Pairwise)
    assert [group.kind for group in statement.groups] == ["permutation"]
    assert statement.labels[5] == "place[1,2]"
    for places in map(list, itertools.permutations(range(3))):
        point = np.eye(3, dtype=int)[places].ravel()
        assert statement.value(point) == (first * second[np.ix_(places, places)]).sum()
        assert not statement.broken(point)
    assert statement.broken(np.array([1, 0, 0] * 2 + [0, 1, 0])) == ["place[:,0]", "place[:,2]"]


def test_qaplib_is_known_by_its_count_of_numbers(stated, refused):
    rows = "0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n"
    assert stated(f"4\n{rows}{rows}").n == 16
    assert isinstance(stated(rows), Graph)
    refused(f"4\n{rows}1 2", "32 numbers, but there are 18", format="qaplib")
    refused(f"4\n{rows}{rows.replace('3', 'x')}", "line 6: expected a number", format="qaplib")


@pytest.fixture
def packed():
    cqm = dimod.ConstrainedQuadraticModel()
    x, y = dimod.Binaries([("x", 1), "y"])
    cqm.set_objective(3 * x * y - x)
    cqm.add_constraint(x + y <= 1, label=("kg/day", 0), weight=5)
    return cqm.to_file().read()


def test_cqm(stated, packed):
    statement = stated(packed)
    assert statement.labels == [("x", 1), "y"]
    assert statement.value(np.array([1, 1])) == 7


def test_a_damaged_cqm(refused, packed):
    refused(packed[:-40], "damaged")
    refused(packed.replace(b"INDX", b"INDY"), "checksum")
    copy = io.BytesIO(packed[: packed.index(b"PK")])
    with zipfile.ZipFile(io.BytesIO(packed)) as old, zipfile.ZipFile(copy, "a") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"\1\0\0\0", b"\7\0\0\0"))
    refused(copy.getvalue(), "a variable that does not exist")
