"""Graphs and steps that the tests of the methods for limits share."""

import numpy as np

import cutwright as cw
from cutwright.core.run import Run
from cutwright.generators import trefethen
from cutwright.reductions.lowering import lower
from cutwright.reductions.steps import Contradiction

TABLE_6 = {
    "trefethen-20b": 12,
    "trefethen-150": 21,
    "trefethen-200b": 21,
    "trefethen-300": 24,
    "trefethen-500": 24,
    "trefethen-700": 27,
    "trefethen-2000": 30,
    "gset/G4.txt": 92,
    "gset/G43.txt": 24,
    "matrices/ash85.mtx": 5,
    "matrices/ash292.mtx": 5,
}
"""The least cut of 3 to 5 vertices on the graphs of Alsaeedi et al., by exhaustive search."""


def table_6_model(name, request):
    if name.startswith("trefethen"):
        graph = trefethen(int(name[10:].rstrip("b")), drop_first=name.endswith("b"))
    else:
        graph = cw.read(request.getfixturevalue("data") / name)
    return cw.MinCut(graph).subject_to(cw.Size(3, 5))


def grid(rows, columns):
    index = np.arange(rows * columns).reshape(rows, columns)
    u = np.append(index[:, :-1], index[:-1])
    return cw.Graph.from_arrays(u, np.append(index[:, 1:], index[1:]))


def problem_of(model):
    """None where the constraints plainly contradict each other."""
    try:
        return lower(model.statement).problem
    except Contradiction:
        return None


def outcome(case, method):
    """The finished run, and its cut's value in the case's terms once the oracle allows the side."""
    lowering = lower(case.model().statement)
    run = Run(lowering.problem)
    method(run)
    if run.best is None:
        return run, None
    side = set(np.flatnonzero(lowering.lift(run.best)).tolist())
    assert case.allows(side)
    return run, case.model().value(side)
