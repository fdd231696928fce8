"""Samples in any of their forms, as points."""

from collections.abc import Hashable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from cutwright.formulations.labelling import bit_labels, is_binary
from cutwright.formulations.listing import column_names
from cutwright.formulations.rounding import fractional
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Variables
from cutwright.reductions.bits import Encoding
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError


def read_samples(statement: Statement, answer: Any) -> tuple[Array, Array]:
    """One row a sample in the order of the labels, and how often each occurred."""
    try:
        table, names = _table(answer)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise CutwrightError(
            "decode takes samples over the same variables, or a solved Pyomo model, "
            f"not this {type(answer).__name__}"
        ) from None
    if len(table) == 0 or table.ndim != 2 or table.dtype.kind not in "biuf":
        raise CutwrightError("there is no sample of numbers to decode")
    counted = hasattr(answer, "record")
    points = _points(statement, table, names)
    return points, answer.record.num_occurrences if counted else np.ones(len(table))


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


def _points(statement: Statement, table: Array, names: Any) -> Array:
    """Columns go by the labels, by the names in a BQM or in an exported file, or by position."""
    variables, width = statement.variables, table.shape[1]
    bits = bit_labels(variables)
    if names is None:
        if width < statement.n and width != len(bits):
            raise CutwrightError(f"a sample has {width} values for {statement.n} labels")
        names = statement.labels if width == statement.n or width < len(bits) else bits
    elif len(names) != width:
        raise CutwrightError(f"a sample has {width} values for {len(names)} names")
    place = {name: column for column, name in enumerate(names)}

    def columns(wanted: Sequence[Hashable]) -> Array | None:
        found = all(name in place for name in wanted)
        return table[:, [place[name] for name in wanted]] if found else None

    if (own := columns(statement.labels)) is None and (coded := columns(bits)) is not None:
        ones = _values(Variables.binary(bits), coded)
        return np.array(list(map(Encoding.of(variables).decode, ones)))
    if own is None and (own := columns(column_names(statement))) is None:
        wanted = (
            bits
            if any(name in place for name in set(bits) - set(statement.labels))
            else statement.labels
        )
        missing = next(label for label in wanted if label not in place)
        raise CutwrightError(f"the samples have no value for label {missing!r}")
    values = _values(variables, own)
    return values > 0 if statement.sided else values


def _values(variables: Variables, table: Array) -> Array:
    """A bit and a spin are each at their lower value for 0 and for -1."""
    given = table.astype(np.float64)
    with np.errstate(invalid="ignore"):
        values = np.where(fractional(given), np.nan, np.rint(given))
    two_valued = is_binary(variables) | variables.spin
    values = np.where(two_valued & ((values == 0) | (values == -1)), variables.low, values)
    for k, i in np.argwhere(~((variables.low <= values) & (values <= variables.high)))[:1].tolist():
        whole = f"a whole number from {variables.low[i]} to {variables.high[i]}"
        raise CutwrightError(
            f"a sample holds {'0 and 1, or -1 and 1,' if two_valued[i] else whole} "
            f"for {variables.labels[i]!r}, not {given[k, i]:.15g}"
        )
    return values.astype(np.int64)
