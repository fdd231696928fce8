"""Published models, against SCIP's reading or the format's formula."""

import gzip
import lzma
import math

import numpy as np
import pyscipopt
import pytest

from cutwright.formats.catalogue import read_content

STAND_IN = "quadobjvar"
"""SCIP moves a quadratic objective into a constraint on this variable."""


def scip_sum(model, constraint, values):
    if constraint.isLinear():
        return sum(c * values[name] for name, c in model.getValsLinear(constraint).items())
    products, squares, linear = model.getTermsQuadratic(constraint)
    return math.fsum(
        [c * values[u.name] * values[v.name] for u, v, c in products]
        + [(c * values[u.name] + b) * values[u.name] for u, c, b in squares]
        + [c * values[u.name] for u, c in linear]
    )


def check_lp(path, folder):
    text = {".gz": gzip, ".xz": lzma}[path.suffix].decompress(path.read_bytes())
    (folder / "plain.lp").write_bytes(text.replace(b" ^ 2", b"^2"))
    model, statement, rng = pyscipopt.Model(), read_content(path), np.random.default_rng(1)
    model.hideOutput()
    model.readProblem(str(folder / "plain.lp"))
    ends = {v.name: (v.getLbOriginal(), v.getUbOriginal()) for v in model.getVars()}
    ends.pop(STAND_IN, None)
    low, high = statement.variables.low, statement.variables.high
    assert ends == dict(zip(statement.labels, zip(low, high, strict=True), strict=True))
    assert statement.sense == (1 if model.getObjectiveSense() == "maximize" else -1)
    for share in (0.03, 0.5):
        point = np.where(rng.random(statement.n) < share, high, low)
        values = dict(zip(statement.labels, point.tolist(), strict=True)) | {STAND_IN: 0}
        value = model.getObjoffset() + sum(v.getObj() * values[v.name] for v in model.getVars())
        broken = []
        for constraint in model.getConss():
            load = scip_sum(model, constraint, values)
            if constraint.name == "quadobj":
                value += load
            elif not model.getLhs(constraint) - 1e-9 <= load <= model.getRhs(constraint) + 1e-9:
                broken.append(constraint.name)
        assert statement.value(point) == pytest.approx(value, rel=1e-11)
        assert statement.broken(point) == broken


def check_qplib(path):
    """The same model is at hand as an LP file, whose variables are numbered from b2 or b1."""
    own, twin = read_content(path), read_content(path.with_suffix(".lp.gz"))
    order = np.argsort(np.argsort([int(label[1:]) for label in twin.labels]))
    assert (own.sense, own.n) == (twin.sense, twin.n)
    for point in np.random.default_rng(1).integers(2, size=(10, own.n)):
        assert own.value(point) == twin.value(point[order])
        assert len(own.broken(point)) == len(twin.broken(point[order]))


def check_qaplib(path):
    n, *entries = map(int, path.read_text().split())
    (first, second), statement = np.reshape(entries, (2, n, n)), read_content(path)
    for seed in range(3):
        places = np.random.default_rng(seed).permutation(n)
        chosen = {f"place[{item},{place}]" for item, place in enumerate(places)}
        point = np.array([int(label in chosen) for label in statement.labels])
        assert statement.value(point) == (first * second[np.ix_(places, places)]).sum()
        assert not statement.broken(point)


@pytest.mark.parametrize(
    "name",
    [
        "qplib/QPLIB_0067.lp.gz",
        "qplib/QPLIB_0633.lp.gz",
        "qplib/QPLIB_3815.lp.gz",
        "independent/C125-9.lp.xz",
        "portfolio/bqp_a010_t10_orig_b004_l0.0005.lp.xz",
    ],
)
def test_lp(data, name, tmp_path):
    check_lp(data / name, tmp_path)


@pytest.mark.parametrize("name", ["QPLIB_0067", "QPLIB_3506", "QPLIB_3705"])
def test_qplib(data, name):
    check_qplib(data / "qplib" / f"{name}.qplib")


def test_qaplib(data):
    paths = sorted((data / "qaplib").glob("*.dat"))
    assert paths
    for path in paths:
        check_qaplib(path)
