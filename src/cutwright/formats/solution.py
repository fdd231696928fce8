"""Save a solution as versioned JSON or as CSV, and load ours or another tool's."""

from __future__ import annotations

import ast
import json
import math
import os
from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cutwright.formats.answer_table import (
    ASSIGNMENT_HEADER,
    SIDE_HEADER,
    find_header,
    write_table,
)
from cutwright.formats.assignments import AssignmentReader
from cutwright.formats.fields import parse_label
from cutwright.formats.labels import json_label
from cutwright.formats.partitions import PARTITION_NAME, PARTS_HEADER, PartReader, partition_text
from cutwright.formats.sides import SideReader
from cutwright.formats.source import File, Source
from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array
from cutwright.support.atomic import atomic_write
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import as_float

KIND = "cutwright-solution"

SIDE_VERSION, ASSIGNMENT_VERSION = 1, 2
"""Cuts and QUBOs keep the first, so that its readers still open them."""


@dataclass(frozen=True)
class Solution:
    """An answer, and what its file claims about it. Nothing here is checked: `verify` does that."""

    side: frozenset[Hashable]
    value: float | None = None
    bound: float | None = None
    status: str | None = None
    model: str | None = None
    """The `repr` of the model that it was saved for."""
    certificate: Any = field(default=None, repr=False, hash=False)
    """As JSON, which `verify` takes."""
    assignment: dict[Hashable, Any] | None = field(default=None, repr=False, hash=False)
    """`{name: value}`, for a model that is no two-sided cut or QUBO; of many parts, the part."""


def write_solution(
    path: str | os.PathLike[str], statement: Statement, point: Array | None, answer: dict[str, Any]
) -> None:
    """Write the `answer` as JSON, as a table if the name ends in `.csv`, or as a partition."""
    with atomic_write(path) as file:
        if PARTITION_NAME.fullmatch(Path(path).name):
            file.write(partition_text(statement, point))
            return
        if Path(path).suffix.lower() == ".csv":
            if statement.sided:
                write_table(file, SIDE_HEADER, statement.labels, point)
            elif statement.parts:
                write_table(file, PARTS_HEADER, statement.labels, point)
            else:
                write_table(file, ASSIGNMENT_HEADER, statement.variables.names, point)
            return
        version = SIDE_VERSION if statement.sided else ASSIGNMENT_VERSION
        content = {"format": KIND, "version": version, **answer}
        if statement.sided and point is not None and _has_twins(statement.labels):
            content["positions"] = point.nonzero()[0].tolist()
        if statement.parts and point is not None and _has_twins(statement.labels):
            content["vector"] = point.tolist()
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        file.write("{\n" + ",\n".join(lines) + "\n}\n")


def _has_twins(labels: Sequence[Hashable]) -> bool:
    """Whether two labels have one text, as 2.5 and "2.5" do."""
    return len(set(map(json_label, labels))) < len(labels)


def read_solution(path: File, statement: Statement | None) -> Solution:
    """Given the `statement`, the answer is in its own labels."""
    source = Source(path)
    content = _structured(source)
    ours = isinstance(content, dict) and content.get("format") == KIND
    if ours and content.get("version", SIDE_VERSION) not in (SIDE_VERSION, ASSIGNMENT_VERSION):
        raise source.error(f"it has version {content['version']!r}; this release reads 1 and 2")
    listed = isinstance(content, dict) and isinstance(content.get("parts"), list)
    if (listed and "side" not in content) or (statement is not None and statement.parts):
        return _in_parts(source, content, statement)
    named = isinstance(content, dict) and isinstance(content.get("assignment"), dict)
    if statement is None and content is None and (header := find_header(source)):
        named = header.subject == ASSIGNMENT_HEADER[0]
    if named or (statement is not None and not statement.sided and not ours):
        return _assigned(source, content, statement)
    sides = SideReader(source, None if statement is None else statement.labels)
    if content is None and statement is not None and _is_partition(source, statement):
        return Solution(_in_parts(source, None, statement).side)
    if content is None:
        return Solution(sides.of_text())
    if not isinstance(content, dict):
        return Solution(sides.of_list(list(content)))
    if isinstance(content.get("side"), list) or content.get("format") == KIND:
        return _saved(source, content, sides)
    return Solution(sides.of_pairs(list(content.items())))


def _is_partition(source: Source, statement: Statement) -> bool:
    """Only the file's name tells the part numbers 0 and 1 of two vertices from their labels."""
    bits = source.text.split()
    named = PARTITION_NAME.fullmatch(Path(source.name).name)
    return bool(named) and len(bits) == statement.n and set(bits) <= {"0", "1"}


def _structured(source: Source) -> Any:
    """JSON, or a list, set or dict as Python prints it. None for other text."""
    text = source.text.strip()
    if not text.startswith(("{", "[")):
        return None
    try:
        return json.loads(text, object_pairs_hook=lambda pairs: _without_repeats(source, pairs))
    except CutwrightError:
        raise
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
    with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        if isinstance(content := ast.literal_eval(text), list | set | dict):
            return content
    if '":' in text or source.suffix == ".json" or (text[-1] not in "]}" and "\n" not in text):
        raise source.error("the JSON is damaged or cut short", line)
    return None


def _without_repeats(source: Source, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise source.error(f"it lists {name!r} twice")
    return content


def _in_parts(source: Source, content: Any, statement: Statement | None) -> Solution:
    reader, solution = PartReader(source, statement), Solution(frozenset())
    fields = content if isinstance(content, dict) else {}
    if any(isinstance(fields.get(key), list) for key in ("parts", "side")):
        solution, content = _claims(source, fields), fields.get("parts")
        content = content if statement is None else fields.get("vector", content)
        if content is None:
            raise source.error("it holds one side of two, and the model has more parts")
    parts = reader.of_text() if content is None else reader.of_json(content)
    side = frozenset(label for label, part in parts.items() if part == 1)
    return replace(solution, side=side, assignment=dict(parts))


def _assigned(source: Source, content: Any, statement: Statement | None) -> Solution:
    reader = AssignmentReader(source, None if statement is None else statement.variables)
    solution = Solution(frozenset())
    if isinstance(content, dict) and isinstance(content.get("assignment"), dict):
        solution, content = _claims(source, content), content["assignment"]
    values = reader.of_text() if content is None else reader.of_json(content)
    side = frozenset(label for label, value in values.items() if value > 0.5)
    if statement is None and content is None:  # as in any table, a plain whole number is one
        side = frozenset(parse_label(str(name)) for name in side)
    return replace(solution, side=side, assignment=values)


def _saved(source: Source, content: dict[str, Any], sides: SideReader) -> Solution:
    if content.get("version", SIDE_VERSION) != SIDE_VERSION:
        raise source.error(f"it has version {content['version']!r}, but no assignment")
    solution = _claims(source, content)
    if not isinstance(content.get("side"), list):
        raise source.error(f"it holds no cut; its status is {solution.status}")
    if (placed := sides.at_positions(content.get("positions"), content["side"])) is not None:
        return replace(solution, side=placed)
    read = sides.of_labels if solution.status else sides.of_list
    return replace(solution, side=read(content["side"]))


def _claims(source: Source, content: dict[str, Any]) -> Solution:
    status = content.get("status")
    status = status.strip(". ").lower() if isinstance(status, str) else None
    if status in ("infeasible", "unknown"):
        kind = "answer" if "assignment" in content else "cut"
        raise source.error(f"it holds no {kind}; its status is {status}")
    value, bound = (_claim(source, name, content.get(name)) for name in ("value", "bound"))
    model = content["model"] if isinstance(content.get("model"), str) else None
    return Solution(frozenset(), value, bound, status, model, content.get("certificate"))


def _claim(source: Source, name: str, claim: Any) -> Any:
    if claim is None or (type(claim) in (int, float) and math.isfinite(as_float(claim))):
        return claim
    raise source.error(f"its {name} is {claim!r}, not a finite number")
