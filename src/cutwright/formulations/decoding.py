"""From an outside solver's answer to a point that has been checked."""

from typing import Any, NamedTuple

import numpy as np

from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.pyomo_answers import cut_of_pyomo, sample_of_pyomo
from cutwright.formulations.samples import read_samples
from cutwright.formulations.screening import contenders, feasible
from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array
from cutwright.support.errors import warn

NAMES_SHOWN = 3
"""Of the constraints that a sample breaks, which may be thousands."""


class Decoded(NamedTuple):
    """The best feasible sample, and how many there were."""

    point: Array | None
    reason: str | None
    method: str
    samples: int = 1
    infeasible_samples: int = 0


def decode(statement: Statement, answer: Any) -> Decoded:
    """The best feasible point in a sample set, in one or more samples, or in a solved Pyomo model.

    A sample maps labels to values, or lists them in the order of the labels. Samples that break a
    constraint are counted and reported in a warning.
    """
    if not hasattr(answer, "component_data_objects"):
        return _best(statement, *read_samples(statement, answer), "samples")
    if statement.sided:
        return _best(
            statement, cut_of_pyomo(CutForm.of(statement), answer)[None], np.ones(1), "pyomo"
        )
    return _best(statement, *read_samples(statement, sample_of_pyomo(statement, answer)), "pyomo")


def _best(statement: Statement, points: Array, occurrences: Array, method: str) -> Decoded:
    refused = ~feasible(statement, points)
    samples, infeasible = int(occurrences.sum()), int(occurrences[refused].sum())
    report = None
    if refused.any():
        names = statement.broken(points[refused.argmax()])
        more = [f"{len(names) - NAMES_SHOWN:,} more"] * (len(names) > NAMES_SHOWN)
        broken = " and ".join([*names[:NAMES_SHOWN], *more])
        report = f"{infeasible} of {samples} sample(s) are infeasible; the first breaks {broken}"
        warn(report)
    if refused.all():
        return Decoded(None, report, method, samples, infeasible)
    best = max(
        contenders(statement, points[~refused]),
        key=lambda point: statement.sense * statement.exact_value(point),
    )
    return Decoded(best.copy(), None, method, samples, infeasible)
