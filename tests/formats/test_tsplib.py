import itertools

import pytest

DISTANCE = {pair: 10 * pair[0] + pair[1] for pair in itertools.combinations(range(1, 5), 2)}
LAYOUTS = {
    "FULL_MATRIX": "0 12 13 14 12 0 23 24 13 23 0 34 14 24 34 0",
    "UPPER_ROW": "12 13 14 23 24 34",
    "LOWER_ROW": "12 13 23 14 24 34",
    "UPPER_DIAG_ROW": "0 12 13 14 0 23 24 0 34 0",
    "LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0",
    "UPPER_COL": "12 13 23 14 24 34",
    "LOWER_COL": "12 13 14 23 24 34",
    "UPPER_DIAG_COL": "0 12 0 13 23 0 14 24 34 0",
    "LOWER_DIAG_COL": "0 12 13 14 0 23 24 0 34 0",
}


def explicit(layout, numbers):
    return (
        f"NAME : x\nDIMENSION : 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout} \n"
        f"EDGE_WEIGHT_SECTION\n{numbers[:8]}\n{numbers[8:]}\nDISPLAY_DATA_SECTION\n1 0 0\nEOF\n"
    )


def points(kind, first, second):
    return f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {first}\n2 {second}\n"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout(reads_as, layout):
    numbers = LAYOUTS[layout].replace("0", "00")
    reads_as(explicit(layout, numbers), [(*pair, d) for pair, d in DISTANCE.items()])


@pytest.mark.parametrize(
    ("kind", "first", "second", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),  # 2.5 rounds up, not to even
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("MAN_2D", "0 0", "-1.3 2.3", 4),
        ("MAN_3D", "1 1 1", "2 3 -4", 8),
        ("MAX_2D", "0 0", "-3.6 2", 4),
        ("MAX_3D", "0 0 0", "1 2 -5", 5),
        ("ATT", "6734 1453", "2233 10", 1495),
        ("GEO", "16.47 96.10", "16.47 94.44", 153),
        ("GEO", "0 -0.30", "0 0.30", 112),  # one degree of the equator
        ("XRAY1", "359 0 0", "2 1 2", 300),
        ("XRAY2", "0 0 0", "1 3 2", 200),
    ],
)
def test_every_weight_type(reads_as, kind, first, second, distance):
    reads_as(points(kind, first, second), [(1, 2, distance)])


def test_plain_euclidean_distances(reads_as):
    reads_as(points("GEO", "0 0", "3 4.2"), [(1, 2, 5)], euclidean=True)


@pytest.mark.parametrize(
    ("layout", "data"), [("EDGE_LIST", "1 2\n3 1\n-1"), ("ADJ_LIST", "1 2 3 -1\n2 1 -1\n-1")]
)
def test_listed_edges(reads_as, layout, data):
    text = f"TYPE: HCP\nDIMENSION: 3\nEDGE_DATA_FORMAT: {layout}\nEDGE_DATA_SECTION\n{data}\nEOF"
    reads_as(text, [(1, 2, 1), (1, 3, 1)])


def test_bad_input(refused):
    refused(explicit("UPPER_ROW", "12 13 14 23"), "line 5: .*6 numbers, but holds 4")
    refused(explicit("FULL_MATRIX", " 1" * 15 + " 1").replace(" 1 1", " 1 2", 1), "not symmetric")
    refused(points("SPECIAL", "0 0", "1 1"), "line 2: EDGE_WEIGHT_TYPE is 'SPECIAL'")
    refused(points("EUC_2D", "0 0", "1 x"), "line 5: 'x'")
    refused(points("EUC_2D", "0 0", "1 1").replace("\n2 1", "\n1 1"), "not numbered 1 to 2")
    refused("DIMENSION: 3\n", "EDGE_WEIGHT_TYPE is missing")
