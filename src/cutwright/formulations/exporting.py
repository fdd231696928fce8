"""Files for other solvers: dimod's BQM file, qbsolv's QUBO text, LP and MPS.

Numbers are written with `repr`, which reads back to the same float. Labels may hold anything, so
variables are named by position and comments at the top give each one's label as JSON.
"""

import json
import math
import os
import shutil
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cutwright.formulations.catalogue import to_pyomo
from cutwright.formulations.dimod_models import to_bqm
from cutwright.formulations.program import Program, flatten
from cutwright.formulations.strength import Search
from cutwright.modelling.statement import Statement
from cutwright.support.atomic import atomic_write
from cutwright.support.errors import CutwrightError

COMMENT_WIDTH = 200
"""Readers limit lines to as few as 255 characters, so a longer label goes on under its name."""

TERMS_PER_LINE = 6
"""Keeps a line of an LP file under the same limit."""


def export(
    statement: Statement, path: str | os.PathLike[str], format: str | None, search: Search
) -> None:
    """Write the model as "bqm", "qubo", "lp" or "mps"; by default as the file's suffix says."""
    format = Path(path).suffix.lstrip(".").lower() if format is None else format
    if format not in EXPORTS:
        raise CutwrightError(f"cannot export as {format!r}; choose from {', '.join(EXPORTS)}")
    if format == "bqm":
        _write_bqm(statement, Path(path), search)
        return
    lines = _qubo_lines(statement, search) if format == "qubo" else _TEXTS[format](statement)
    with atomic_write(Path(path)) as file:
        file.writelines(f"{line}\n" for line in lines)


def column_name(column: int, vertices: int) -> str:
    """In LP and MPS files, vertices are x0, x1, ... and edges y0, y1, ..."""
    return f"x{column}" if column < vertices else f"y{column - vertices}"


def _write_bqm(statement: Statement, path: Path, search: Search) -> None:
    bqm = to_bqm(statement, "BINARY", None, search)
    try:
        packed = bqm.to_file()
    except TypeError as error:
        raise CutwrightError(
            f"dimod's file takes only numbers, strings and tuples as labels: {error}"
        ) from None
    with packed, atomic_write(path, "wb") as file:
        shutil.copyfileobj(packed, file)


def _legend(prefix: str, labels: Iterable[Hashable]) -> Iterator[str]:
    for i, label in enumerate(labels):
        text = json.dumps(_as_json(label))
        for first in range(0, len(text), COMMENT_WIDTH):
            yield f"{prefix}{i} {text[first : first + COMMENT_WIDTH]}"


def _as_json(label: Any) -> Any:
    """A label as JSON can hold it: tuples as lists, and other objects as their text."""
    if isinstance(label, tuple):
        return [_as_json(part) for part in label]
    if isinstance(label, np.number | np.bool_):
        label = label.item()
    return label if label is None or isinstance(label, str | int | float) else str(label)


def _qubo_lines(statement: Statement, search: Search) -> Iterator[str]:
    bqm = to_bqm(statement, "BINARY", None, search)
    labels = list(bqm.variables)
    linear, (a, b, couplings), offset = bqm.to_numpy_vectors(labels)
    kept = np.flatnonzero(couplings)
    low, high = np.minimum(a, b)[kept], np.maximum(a, b)[kept]
    order = np.lexsort((high, low))
    yield f"c The value is {'-' if statement.sense > 0 else ''}(energy + offset); minimise the energy."
    yield f"c offset {float(offset)!r}"
    yield from _legend("c label ", labels)
    yield f"p qubo 0 {len(labels)} {len(labels)} {len(kept)}"
    for i, bias in enumerate(linear.tolist()):
        yield f"{i} {i} {bias!r}"
    columns = (column[order].tolist() for column in (low, high, couplings[kept]))
    for i, j, coupling in zip(*columns, strict=True):
        yield f"{i} {j} {coupling!r}"


def _linear_program(statement: Statement) -> tuple[Program, list[str]]:
    program = flatten(to_pyomo(statement, "linear"))
    if not program.cost:
        raise CutwrightError("a model without vertices cannot be written as an LP or MPS file")
    return program, [column_name(i, len(statement.labels)) for i in range(len(program.cost))]


def _sided_rows(program: Program) -> Iterator[tuple[str, Iterable[tuple[int, float]], str, float]]:
    """(name, terms, relation, right-hand side). Not every reader takes a range, so it is split."""
    for k, (columns, factors, low, high) in enumerate(program.rows):
        terms = list(zip(columns, factors, strict=True))
        if low == high:
            yield f"r{k}", terms, "=", low
            continue
        for suffix, relation, end in (("low", ">=", low), ("high", "<=", high)):
            if math.isfinite(end):
                yield f"r{k}_{suffix}", terms, relation, end


def _lp_sum(terms: Iterable[tuple[int, float]], names: Sequence[str]) -> str:
    texts = [f"{_signed(factor)} {names[column]}" for column, factor in terms]
    starts = range(0, len(texts), TERMS_PER_LINE)
    return "\n  ".join(" ".join(texts[first : first + TERMS_PER_LINE]) for first in starts)


def _signed(number: float) -> str:
    return f"{'-' if number < 0 else '+'} {abs(number)!r}"


def _lp_lines(statement: Statement) -> Iterator[str]:
    program, names = _linear_program(statement)
    yield from _legend("\\ label x", statement.labels)
    yield "Maximize" if program.maximise else "Minimize"
    yield f" value: {_lp_sum(enumerate(program.cost), names)}"
    if program.constant:
        yield f"  {_signed(program.constant)}"
    yield "Subject To"
    for name, terms, relation, end in _sided_rows(program):
        yield f" {name}: {_lp_sum(terms, names)} {relation} {end!r}"
    yield "Binary"
    yield from (f" {name}" for name in names)
    yield "End"


def _mps_lines(statement: Statement) -> Iterator[str]:
    program, names = _linear_program(statement)
    rows = list(_sided_rows(program))
    entries = [[("value", cost)] for cost in program.cost]
    yield from _legend("* label x", statement.labels)
    yield from ("NAME cut", "OBJSENSE", "    MAX" if program.maximise else "    MIN")
    yield from ("ROWS", " N  value")
    for row, terms, relation, _ in rows:
        yield f" {({'=': 'E', '>=': 'G', '<=': 'L'})[relation]}  {row}"
        for column, factor in terms:
            entries[column].append((row, factor))
    yield from ("COLUMNS", "    MARKER    'MARKER'                 'INTORG'")
    for name, column_entries in zip(names, entries, strict=True):
        yield from (f"    {name:9} {row:9} {factor!r}" for row, factor in column_entries)
    yield from ("    MARKER    'MARKER'                 'INTEND'", "RHS")
    ends = [("value", -program.constant), *((row, end) for row, _, _, end in rows)]
    yield from (f"    RHS       {row:9} {end!r}" for row, end in ends if end)
    yield "BOUNDS"
    yield from (f" BV BOUND     {name}" for name in names)
    yield "ENDATA"


_TEXTS: dict[str, Callable[[Statement], Iterator[str]]] = {
    "lp": _lp_lines,
    "mps": _mps_lines,
}

EXPORTS = ("bqm", "qubo", *_TEXTS)
