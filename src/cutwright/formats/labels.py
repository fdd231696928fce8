"""Labels on their way into a file, and back to the model's own."""

from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np

from cutwright.formats.fields import composed
from cutwright.support.errors import CutwrightError

FORMULA_STARTS = ("=", "+", "-", "@", "'")
"""A spreadsheet runs a cell that starts so. The last is our escape, which must escape itself."""
SET_START, SET_END = "frozenset({", "})"


def json_label(label: Hashable) -> int | str:
    """A whole number stays one. Any other label becomes its text."""
    if isinstance(label, int | np.integer) and not isinstance(label, bool):
        return int(label)
    return str(label)


def spreadsheet_text(label: int | str) -> str:
    """A cell that no spreadsheet takes for a formula: such text gets a leading `'`."""
    if isinstance(label, int):
        return str(label)
    risky = not label[:1].strip() or label.startswith(FORMULA_STARTS)
    return f"'{label}" if risky else label


class LabelFinder:
    """Finds a model's labels by what a file or a command line calls them."""

    def __init__(self, labels: Iterable[Hashable]):
        self._known: dict[int | str, list[Hashable]] = {}
        for label in labels:
            self._known.setdefault(json_label(label), []).append(label)

    def __contains__(self, name: int | str) -> bool:
        return bool(self._matches(name))

    def __call__(self, name: int | str) -> Hashable:
        matches = self._matches(name)
        if len(matches) > 1:
            matches = [label for label in matches if label == name] or matches
        if len(matches) != 1:
            raise CutwrightError(f"{'ambiguous' if matches else 'unknown'} label {name!r}")
        return matches[0]

    def _matches(self, name: int | str) -> list[Hashable]:
        return self._known.get(name) or self._alike.get(_loosely(name), [])

    @cached_property
    def _alike(self) -> dict[str, list[Hashable]]:
        alike: dict[str, list[Hashable]] = {}
        for name, labels in self._known.items():
            alike.setdefault(_loosely(name), []).extend(labels)
        return alike


def _loosely(name: int | str) -> str:
    """For a name that no label has exactly: 7 is like "7", and spacing does not matter.

    Nor does the order within a frozenset, which differs from one process to the next.
    """
    text = " ".join(composed(str(name)).split())
    if text.startswith(SET_START) and text.endswith(SET_END):
        return SET_START + ", ".join(sorted(text[len(SET_START) : -len(SET_END)].split(", ")))
    return text
