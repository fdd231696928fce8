"""Save a solution as versioned JSON or as CSV, and load ours or another tool's."""

from __future__ import annotations

import ast
import csv
import json
import math
import os
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from cutwright.api.model import Model
from cutwright.api.result import Result
from cutwright.formats.labels import json_label, spreadsheet_text
from cutwright.formats.options import Options
from cutwright.formats.sides import SideReader
from cutwright.formats.source import File, Source
from cutwright.support.atomic import atomic_write
from cutwright.support.numeric import as_float

KIND, VERSION = "cutwright-solution", 1
CSV_HEADER = ("vertex", "side")


@dataclass(frozen=True)
class Solution:
    """A side, and what its file claims about it. Nothing here is checked: `verify` does that."""

    side: frozenset[Hashable]
    value: float | None = None
    bound: float | None = None
    status: str | None = None
    model: str | None = None
    """The `repr` of the model that it was saved for."""
    certificate: Any = field(default=None, repr=False, hash=False)
    """As JSON, which `verify` takes."""


def result_json(result: Result) -> dict[str, Any]:
    """What `cutwright solve --json` prints. The side is in the order of the model's labels."""
    inside = [] if result._cut is None else np.flatnonzero(result._cut).tolist()
    names = ("seconds", "seconds_to_best", "method", "seed", "reason", "interrupted")
    return {
        **{name: getattr(result, name) for name in ("status", "value", "bound", "gap")},
        "side": [json_label(result.model.labels[i]) for i in inside],
        **{name: getattr(result, name) for name in names},
    }


def save_solution(result: Result, path: str | os.PathLike[str]) -> None:
    """Write JSON with the certificate, or one row a vertex if the name ends in `.csv`."""
    with atomic_write(path) as file:
        if Path(path).suffix.lower() == ".csv":
            _write_csv(result, file)
            return
        certificate = None if result.certificate is None else result.certificate.to_json()
        content = {"format": KIND, "version": VERSION, "model": repr(result.model)}
        content |= {**result_json(result), "certificate": certificate}
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        file.write("{\n" + ",\n".join(lines) + "\n}\n")


def _write_csv(result: Result, file: Any) -> None:
    rows = []
    if result._cut is not None:
        labels = [json_label(label) for label in result.model.labels]
        numbers = {str(label) for label in labels if isinstance(label, int)}
        texts = [f"'{label}" if label in numbers else spreadsheet_text(label) for label in labels]
        rows = list(zip(texts, result._cut.astype(int).tolist(), strict=True))
    if not all(text.isascii() for text, _ in rows):
        file.write("\ufeff")  # without this mark, Excel reads UTF-8 as a Windows code page
    csv.writer(file).writerows([CSV_HEADER, *rows])


def load_solution(path: File, model: Model | None = None) -> Solution:
    """Read a saved solution, a list of labels, a table of labels and sides, or a 0/1 vector.

    Given the `model`, the side is in its own labels, whatever their type. A vector needs it.
    """
    source = Source(path, Options())
    sides = SideReader(source, None if model is None else model.labels)
    content = _structured(source)
    if content is None:
        return Solution(sides.of_text())
    if not isinstance(content, dict):
        return Solution(sides.of_list(list(content)))
    if isinstance(content.get("side"), list) or content.get("format") == KIND:
        return _saved(source, content, sides)
    return Solution(sides.of_pairs(list(content.items())))


def _structured(source: Source) -> Any:
    """JSON, or a list, set or dict as Python prints it. None for other text."""
    text = source.text.strip()
    if not text.startswith(("{", "[")):
        return None
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
    with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        if isinstance(content := ast.literal_eval(text), list | set | dict):
            return content
    if '":' in text or source.suffix == ".json" or (text[-1] not in "]}" and "\n" not in text):
        raise source.error("the JSON is damaged or cut short", line)
    return None


def _saved(source: Source, content: dict[str, Any], sides: SideReader) -> Solution:
    if content.get("version", VERSION) != VERSION:
        raise source.error(f"it has version {content['version']!r}; this release reads {VERSION}")
    status = content.get("status")
    if status in ("infeasible", "unknown") or not isinstance(content.get("side"), list):
        raise source.error(f"it holds no cut; its status is {status}")
    value, bound = (_claim(source, name, content.get(name)) for name in ("value", "bound"))
    status, model = (x if isinstance(x, str) else None for x in (status, content.get("model")))
    side = sides.of_labels(content["side"]) if status else sides.of_list(content["side"])
    return Solution(side, value, bound, status, model, content.get("certificate"))


def _claim(source: Source, name: str, claim: Any) -> Any:
    if claim is None or (type(claim) in (int, float) and math.isfinite(as_float(claim))):
        return claim
    raise source.error(f"its {name} is {claim!r}, not a finite number")
