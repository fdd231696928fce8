"""Labels on their way into a file, and back to the model's own."""

from collections.abc import Hashable, Iterable

import numpy as np

from cutwright.formats.fields import composed, parse_label
from cutwright.support.errors import CutwrightError

FORMULA_STARTS = ("=", "+", "-", "@", "'")
"""A spreadsheet runs a cell that starts so. The last is our escape, which must escape itself."""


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
            self._known.setdefault(_key(json_label(label)), []).append(label)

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
        """Failing that, the number 7 finds the text "7", and the reverse."""
        other = str(name) if isinstance(name, int) else parse_label(name)
        return self._known.get(_key(name)) or self._known.get(other, [])


def _key(name: int | str) -> int | str:
    """A table's reader trims cells and changes line ends, so neither may matter."""
    return name if isinstance(name, int) else " ".join(composed(name).split())
