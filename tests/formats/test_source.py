import bz2
import gzip
import io
import lzma

import pytest

import cutwright as cw

TEXT = "source,target,weight\nZürich,007,2.5\n007,NA,-3\n"
EDGES = [("Zürich", "007", 2.5), ("007", "NA", -3)]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(reads_as, encoding, end):
    reads_as(TEXT.replace("\n", end).encode(encoding), EDGES)


def test_a_code_page_is_assumed_aloud_or_named(reads_as, refused):
    with pytest.warns(cw.CutwrightWarning, match="line 2.*Windows-1252.*--encoding"):
        reads_as(TEXT.encode("cp1252"), EDGES)
    reads_as("Киев Рим 2".encode("cp1251"), [("Киев", "Рим", 2)], encoding="cp1251")
    refused(TEXT.encode("cp1252"), "line 2: not utf-8 text", encoding="utf-8")
    refused(TEXT, "unknown encoding 'klingon'", encoding="klingon")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_packed_files(reads_as, refused, pack):
    reads_as(pack(TEXT.encode()), EDGES)
    refused(pack(TEXT.encode())[:-9], "packed file is damaged")
    refused(pack(b"1 2 3\n" * 1000), "limit of 500.*--max-bytes", max_bytes=500)


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    assert cw.read("-").labels == ("Zürich", "007", "NA")


def test_what_is_no_file_of_ours(tmp_path, refused):
    for path, message in ((tmp_path / "gone.txt", r"gone\.txt: No such"), (tmp_path, "directory")):
        with pytest.raises(cw.CutwrightError, match=message):
            cw.read(path)
    refused("", "holds no data")
    refused("# only a comment\n", "holds no data")
    refused(b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither text nor")
    refused("hello\n", "no format")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "dot"}, "unknown format 'dot'"),
        ({"seperator": ";"}, "no option 'seperator'"),
        ({"symmetrise": "yes"}, "'sum' or 'mean' or 'max'"),
        ({"columns": "a,b"}, "columns lists"),
        ({"delimiter": "::"}, "one character"),
        ({"max_edges": 0}, "from 1 up"),
    ],
)
def test_bad_options(refused, options, message):
    refused(TEXT, message, **options)


@pytest.mark.parametrize(
    "content",
    [
        "1000000000000 1\n1 2 1\n",
        "5 1000000000000\n1 2 1\n",
        "p edge 1000000000000 1\ne 1 2\n",
        "p qubo 0 1000000000000 1 0\n0 0 1\n",
        "%%MatrixMarket matrix coordinate real general\n1000000000000 1000000000000 1\n1 2 1\n",
        "%%MatrixMarket matrix array real general\n1000000 1000000\n1\n",
        "DIMENSION: 85900\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n",
    ],
)
def test_a_header_beyond_the_limits_is_refused(refused, content):
    refused(content, r"line \d: .* more than the limit.*--max-")


def test_the_limits_move(reads_as, refused):
    refused("3 1\n1 2 1\n", "3 vertices are more than the limit of 2", max_vertices=2)
    refused(TEXT, "2 edges are more", max_edges=1)
    reads_as("3 1\n1 2 1\n", [(1, 2, 1)], max_vertices=3)
