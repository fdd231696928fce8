"""Each QUBO format's sign and doubling, against energies worked out another way."""

import io
import itertools
import json

import dimod
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cutwright as cw

Q = np.array([[-3, 2, 0], [2, -1, -4], [0, -4, 5]])
SPARSE = "3 5\n1 1 -3\n1 2 2\n2 2 -1\n2 3 -4\n3 3 5\n"
QBSOLV = "c note\np qubo 0 3 3 2\n0 0 -3\n1 1 -1\n2 2 5\nc note\n0 1 4\n1 2 -8\n"


def energies(qubo, labels):
    bits = itertools.product((0, 1), repeat=len(labels))
    return [qubo.value(set(itertools.compress(labels, x))) for x in bits]


def test_biq_mac_doubles_and_qbsolv_does_not(tmp_path):
    expected = [x @ Q @ x for x in map(np.array, itertools.product((0, 1), repeat=3))]
    (tmp_path / "q.sparse").write_text(SPARSE)
    assert energies(cw.read(tmp_path / "q.sparse"), [1, 2, 3]) == expected
    assert energies(cw.read(io.StringIO(SPARSE), "biqmac"), [1, 2, 3]) == expected
    assert energies(cw.read(io.StringIO(QBSOLV)), [0, 1, 2]) == expected
    assert cw.read(io.StringIO(QBSOLV)).sense == -1


def test_a_qubo_without_its_name_is_not_taken_for_a_graph(refused):
    refused(SPARSE, "--format biqmac.*--format gset")


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_dimod_files(vartype):
    bqm = dimod.BQM({"a": 1, ("t", 1): -2, 7: 0}, {("a", 7): 1e-7, ("a", ("t", 1)): 3}, 5, vartype)
    labels = list(bqm.variables)
    samples = np.array(list(itertools.product(sorted(bqm.vartype.value), repeat=3)))
    for data in (bqm.to_file().read(), json.dumps(bqm.to_serializable()).encode()):
        qubo = cw.read(io.BytesIO(data))
        assert energies(qubo, labels) == pytest.approx(bqm.energies((samples, labels)), abs=1e-12)


def test_bad_input(refused):
    refused(QBSOLV.removesuffix("1 2 -8\n"), "line 2: .*cut short")
    refused(QBSOLV.replace("1 2 -8", "1 3 -8"), "line 8: vertex 3")
    refused("p qubo 0 3\n", "line 1: expected `p qubo")
    refused(dimod.QM().to_file().read(), "another kind of model")


labels = st.one_of(st.integers(-9, 9), st.text(max_size=4))
weights = st.one_of(st.integers(-9, 9), st.integers(-(10**9), 10**9).map(lambda x: x / 1000))


@pytest.mark.parametrize("format", ["bqm", "qubo"])
@given(st.lists(labels, min_size=2, max_size=4, unique=True), st.data())
def test_an_export_reads_back(tmp_path, format, names, data):
    edges = [(u, v, data.draw(weights)) for u, v in itertools.combinations(names, 2)]
    model = cw.MaxCut(cw.Graph(edges))
    model.export(tmp_path / "model", format)
    negated = [-value for value in energies(model, names)]
    assert energies(cw.read(tmp_path / "model"), names) == pytest.approx(negated, abs=1e-8)
