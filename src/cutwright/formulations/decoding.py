"""From an outside solver's answer to a Result: recounted, checked, and never called optimal."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.exporting import column_name
from cutwright.formulations.rounding import INTEGRALITY, fractional, round_point
from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array, Cut
from cutwright.support.errors import CutwrightError, warn


class Decoded(NamedTuple):
    """The best feasible sample, and how many there were."""

    point: Array | None
    reason: str | None
    method: str
    samples: int = 1
    infeasible_samples: int = 0


def decode(statement: Statement, answer: Any) -> Decoded:
    """The best feasible cut in a sample set, in one or more samples, or in a solved Pyomo model.

    A sample maps labels to 0/1 or ±1, or lists its values in the order of the labels. Samples
    that break a constraint are counted and reported in a warning; if all do, the status is
    `unknown`. The answer carries no proof, so the status is never `optimal`: see `verify`.
    """
    if hasattr(answer, "component_data_objects"):
        return _best(
            statement, cut_of_pyomo(CutForm.of(statement), answer)[None], np.ones(1), "pyomo"
        )
    return _best(statement, *_read_samples(statement, answer), "samples")


def cut_of_pyomo(form: CutForm, m: Any) -> Cut:
    """The cut in the values of `m.x`, rounded without loss where they are fractional."""
    try:
        variables = [m.x[label] for label in form.labels]
    except (AttributeError, KeyError):
        raise CutwrightError("this Pyomo model did not come from this model's to_pyomo") from None
    matters = form.merged().total or form.limits or form.pins or form.ties
    if matters and all(variable.value is None for variable in variables):
        raise CutwrightError("the Pyomo model holds no solution: solve it and load one first")
    # Solvers give no value to a variable that is in no term.
    point = np.clip([float(variable.value or 0) for variable in variables], 0, 1)
    diagonal = [m.d[label].value if m.name == "diagonal" else 0 for label in form.labels]
    cut = round_point(form, point, np.array(diagonal, np.float64))
    if fractional(point).any():
        _check_added_constraints(m, dict(zip(map(id, variables), cut.tolist(), strict=True)))
    return cut


def _check_added_constraints(m: Any, rounded: dict[int, bool]) -> None:
    """Rounding knows nothing of the constraints that the user has added in Pyomo."""
    import pyomo.environ as pyo
    from pyomo.core.expr import identify_variables, replace_expressions

    ours = {"limits", "pins", "ties"}
    values = {key: float(inside) for key, inside in rounded.items()}
    for constraint in m.component_data_objects(pyo.Constraint, active=True):
        on_x_alone = all(id(variable) in values for variable in identify_variables(constraint.body))
        if on_x_alone and constraint.parent_component().name not in ours:
            level = pyo.value(replace_expressions(constraint.body, values))
            low, high = constraint.lb, constraint.ub
            if (low is not None and level < low - INTEGRALITY) or (
                high is not None and level > high + INTEGRALITY
            ):
                raise CutwrightError(
                    f"the solution is fractional, and rounding it breaks {constraint.name}; "
                    "keep x binary, as with to_pyomo(..., binary=True)"
                )


def _read_samples(statement: Statement, answer: Any) -> tuple[Cut, Array]:
    """One row a sample in the order of the labels, and how often each occurred."""
    try:
        table, names = _table(answer)
    except (KeyError, TypeError, ValueError):
        raise CutwrightError(
            "decode takes samples over the same variables, or a solved Pyomo model, "
            f"not this {type(answer).__name__}"
        ) from None
    if len(table) == 0 or table.ndim != 2 or table.dtype.kind not in "biuf":
        raise CutwrightError("there is no sample of numbers to decode")
    table = table[:, _columns(statement, names, table.shape[1])]
    if table.dtype.kind == "f":
        table = np.where(fractional(table), table, np.rint(table))
    for value in table[(table != 1) & (table != 0) & (table != -1)][:1]:
        raise CutwrightError(f"a sample holds 0 and 1, or -1 and 1, not {value}")
    counted = hasattr(answer, "record")
    return table > 0, answer.record.num_occurrences if counted else np.ones(len(table))


def _table(answer: Any) -> tuple[Array, Any]:
    """The values, and the names of their columns unless they are bare."""
    if hasattr(answer, "record"):
        return answer.record.sample, answer.variables
    if isinstance(answer, tuple) and hasattr(answer, "sample"):  # such as sampleset.first
        answer = answer.sample
    if isinstance(answer, Set):
        raise TypeError
    if isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]) > 0:
        return np.atleast_2d(answer[0]), answer[1]  # dimod's pair of values and labels
    rows = [answer] if isinstance(answer, Mapping) else list(answer)
    if rows and isinstance(rows[0], Mapping):
        # dimod.as_samples would mix up the columns of mappings whose keys differ in order.
        names = list(rows[0])
        return np.array([[row[name] for name in names] for row in rows], np.float64), names
    return np.atleast_2d(np.array(rows, np.float64)), None


def _columns(statement: Statement, names: Any, width: int) -> list[int]:
    """Where each label is: by its own name, its name in an exported file, or its position."""
    n = len(statement.labels)
    if names is None:
        if width < n:
            raise CutwrightError(f"a sample has {width} values for {n} labels")
        return list(range(n))
    place = {name: column for column, name in enumerate(names)}
    for wanted in (statement.labels, [column_name(i, n) for i in range(n)]):
        if all(name in place for name in wanted):
            return [place[name] for name in wanted]
    missing = next(label for label in statement.labels if label not in place)
    raise CutwrightError(f"the samples have no value for label {missing!r}")


def _best(statement: Statement, points: Array, occurrences: Array, method: str) -> Decoded:
    refused = np.array([bool(statement.broken(point)) for point in points])
    samples, infeasible = int(occurrences.sum()), int(occurrences[refused].sum())
    report = None
    if refused.any():
        broken = " and ".join(statement.broken(points[refused.argmax()]))
        report = f"{infeasible} of {samples} sample(s) are infeasible; the first breaks {broken}"
        warn(report)
    if refused.all():
        return Decoded(None, report, method, samples, infeasible)
    best = max(points[~refused], key=lambda point: statement.sense * statement.exact_value(point))
    return Decoded(best.copy(), None, method, samples, infeasible)
