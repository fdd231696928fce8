"""Labels in the comments of a file whose own names are plain: `label x0 "São Paulo"`, as JSON.

In LP and MPS files, `x0`, `x1`, ... are variables and `r0`, `r1`, ... constraints. A range that is
written as `r0_low` and `r0_high` has one label, under `r0`.
"""

import json
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np

COMMENT_WIDTH = 200
"""Readers limit lines to as few as 255 characters, so a longer label goes on under its name."""

ENTRY = re.compile(r"(?m)^[\\*] label ([a-z]+[0-9]+) (.*)$")


def legend_lines(comment: str, stem: str, labels: Iterable[Hashable]) -> Iterator[str]:
    """The comments for the labels of `stem`0, `stem`1, ...

    >>> list(legend_lines("*", "x", ["a b", (1, 2)]))
    ['* label x0 "a b"', '* label x1 [1, 2]']
    """
    for i, label in enumerate(labels):
        yield from label_lines(comment, f"{stem}{i}", label)


def label_lines(comment: str, name: str, label: Hashable) -> Iterator[str]:
    """The comments for the label of one name."""
    text = json.dumps(_as_json(label))
    for first in range(0, len(text), COMMENT_WIDTH):
        yield f"{comment} label {name} {text[first : first + COMMENT_WIDTH]}"


def read_legend(text: str) -> dict[str, Hashable]:
    """The label of each name in an LP or MPS file. A damaged one is a `ValueError`."""
    pieces: dict[str, list[str]] = defaultdict(list)
    for name, piece in ENTRY.findall(text):
        pieces[name].append(piece)
    try:
        return {name: _as_label(json.loads("".join(own))) for name, own in pieces.items()}
    except RecursionError:
        raise ValueError("a label is nested too deeply") from None


def _as_json(label: Any) -> Any:
    """A label as JSON can hold it: tuples as lists, and other objects as their text."""
    if isinstance(label, tuple):
        return [_as_json(part) for part in label]
    if isinstance(label, np.number | np.bool_):
        label = label.item()
    return label if label is None or isinstance(label, str | int | float) else str(label)


def _as_label(stored: Any) -> Any:
    if isinstance(stored, dict):
        raise ValueError("a label cannot be a mapping")
    return tuple(map(_as_label, stored)) if isinstance(stored, list) else stored
