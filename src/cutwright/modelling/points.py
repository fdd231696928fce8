"""An answer as users give it, as a point: a side, a vector, or a value for each name."""

import numbers
from collections.abc import Iterable, Mapping, Set
from typing import Any, cast

import numpy as np

from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError

INTEGRALITY = 1e-6
"""Solvers hand back whole numbers within this."""


def point_of(statement: Statement, given: Any) -> Array:
    """Booleans for a sided statement, and otherwise whole numbers."""
    if isinstance(given, Mapping) or _is_labelled_vector(statement, given):
        return _of_mapping(statement, _by_name(given))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        wanted = "a side is a collection of labels" if statement.sided else "an answer is a mapping"
        raise CutwrightError(f"{wanted}, not {given!r}")
    entries = given.tolist() if hasattr(given, "tolist") else list(given)
    if statement.parts or _are_two_parts(statement, entries):
        return _of_parts(statement, entries, ordered=not isinstance(given, Set))
    if not isinstance(given, Set) and _is_vector(statement, entries):
        return _of_values(statement, entries)
    if not statement.variables.all_binary:
        raise CutwrightError(
            "this model's answer is a mapping from each variable's name to its value"
        )
    return _of_labels(statement, entries)


def _are_two_parts(statement: Statement, entries: list[Any]) -> bool:
    groups = (
        statement.sided and len(entries) == 2 and all(isinstance(e, Set | list) for e in entries)
    )
    return groups and not any(
        isinstance(e, frozenset) and e in statement.variables.index for e in entries
    )


def _of_parts(statement: Statement, entries: list[Any], ordered: bool) -> Array:
    """From a collection of labels for each part, or a part for each vertex."""
    parts, n = statement.parts or 2, statement.n
    if not all(isinstance(e, Iterable) and not isinstance(e, str | bytes) for e in entries):
        if not ordered or len(entries) != n:
            raise CutwrightError(
                f"a cut into {parts} parts is a collection of labels for each part, "
                f"a mapping from labels to parts, or a vector of {n} part numbers"
            )
        return _of_values(statement, entries)
    if len(entries) > parts:
        raise CutwrightError(f"the answer has {len(entries)} parts, and the model {parts}")
    point = np.full(n, -1)
    for part, labels in enumerate(entries):
        members = np.array([statement.variables.position(label) for label in labels], np.intp)
        for i in members[point[members] >= 0][:1].tolist():
            raise CutwrightError(f"{statement.labels[i]!r} is in parts {point[i]} and {part}")
        point[members] = part
    for i in np.flatnonzero(point < 0)[:1].tolist():
        raise CutwrightError(f"{statement.labels[i]!r} is in no part")
    return _typed(statement, point)


def trivial_points(statement: Statement) -> list[Array]:
    """Every variable as near to 0 as it can be, and every variable at its highest."""
    variables = statement.variables
    lowest = np.where(variables.spin, -1, np.clip(0, variables.low, variables.high))
    return [_typed(statement, lowest), _typed(statement, variables.high)]


def _typed(statement: Statement, values: Array) -> Array:
    return values > 0 if statement.sided else values.astype(np.int64)


def _is_labelled_vector(statement: Statement, given: Any) -> bool:
    """A pandas Series of bits, or of any numbers where the answer is no side, over the labels."""
    if not hasattr(given, "items") or getattr(given, "ndim", 0) != 1 or len(given) != statement.n:
        return False
    named = all(label in statement.variables.index for label in given.index)
    return named and (not statement.sided or (len(given) > 2 and _are_bits(list(given))))


def _are_bits(entries: list[Any]) -> bool:
    numeric = all(isinstance(entry, numbers.Real | np.bool_) for entry in entries)
    return numeric and (set(entries) <= {0, 1} or set(entries) <= {-1, 1})


def _is_vector(statement: Statement, entries: list[Any]) -> bool:
    """Only a vector repeats itself, so only the shortest lists can be read in two ways."""
    n, index = statement.n, statement.variables.index
    if not statement.sided and len(entries) == n and not all(_is_in(e, index) for e in entries):
        return all(isinstance(entry, numbers.Real | np.bool_) for entry in entries)
    if not entries or not _are_bits(entries):
        return False
    if len(entries) != n:
        if len(entries) > 2:
            raise CutwrightError(
                f"a vector of {len(entries)} bits for {n} labels; give labels as a set"
            )
        return False
    truths = all(isinstance(entry, bool | np.bool_) for entry in entries)
    if truths or len(set(entries)) < n or not all(entry in index for entry in entries):
        return True
    if not np.array_equal(_of_labels(statement, entries), _of_values(statement, entries)):
        raise CutwrightError(
            f"{entries} may be labels or a vector of bits; "
            "give labels as a set, or bits as a dict {label: bit}"
        )
    return True


def _is_in(entry: Any, index: Mapping[Any, int]) -> bool:
    return isinstance(entry, str | numbers.Real | tuple) and entry in index


def _of_labels(statement: Statement, labels: list[Any]) -> Array:
    point = np.zeros(statement.n, np.bool_)
    point[[statement.variables.position(label) for label in labels]] = True
    return _typed(statement, point)


def _by_name(given: Any) -> dict[Any, Any]:
    """A key may be an array of variables, which names its entries."""
    values: dict[Any, Any] = {}
    for key, value in given.items():
        own = key.named_values(value) if hasattr(key, "named_values") else {key: value}
        for name, number in own.items():
            if name in values and values[name] != number:
                raise CutwrightError(f"the answer has two values for {name!r}")
            values[name] = number
    return values


def _of_mapping(statement: Statement, values: dict[Any, Any]) -> Array:
    for label in values:
        statement.variables.position(label)
    for i, label in enumerate(statement.labels):
        if label not in values and statement.variables.low[i] < statement.variables.high[i]:
            raise CutwrightError(f"the answer has no value for {label!r}")
        values.setdefault(label, statement.variables.low[i])  # a fixed variable goes without saying
    return _of_values(statement, [values[label] for label in statement.labels])


def _of_values(statement: Statement, entries: list[Any]) -> Array:
    variables = statement.variables
    real = (e if isinstance(e, numbers.Real | np.bool_) else np.nan for e in entries)
    numeric = (e if -(2**62) < cast(float, e) < 2**62 else np.nan for e in real)
    given = np.fromiter(numeric, np.float64, len(entries))
    values = np.rint(given)
    low = -1 if statement.sided and values.all() else variables.low
    fits = (np.abs(given - values) <= INTEGRALITY) & (low <= values) & (values <= variables.high)
    for i in np.flatnonzero(~fits | (variables.spin & (values == 0)))[:1].tolist():
        whole = f"a whole number from {variables.low[i]} to {variables.high[i]}"
        wanted = "-1 or 1" if variables.spin[i] else whole
        raise CutwrightError(f"{statement.labels[i]!r} takes {wanted}, not {entries[i]!r}")
    return _typed(statement, values)
