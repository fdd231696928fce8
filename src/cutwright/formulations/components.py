"""Where a name lives in a Pyomo model: `x[ACME]` is `m.x["ACME"]`, and `budget` is `m.budget`."""

import re
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from cutwright.formulations.labelling import unique

INDEXED = re.compile(r"(.+?)\[(.+)\]", re.DOTALL)
NUMBERED = re.compile(r"(_*helper|link_)(0|[1-9][0-9]*)")
WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")


class Place(NamedTuple):
    component: str
    index: Any
    """None for a scalar."""


def reserved() -> set[Hashable]:
    """The names that a model has before any variable."""
    from pyomo.environ import ConcreteModel

    return {*dir(ConcreteModel()), "objective"}


def places(labels: Iterable[Hashable], taken: set[Hashable]) -> list[Place]:
    """A component whose name is `taken` is numbered. Labels that are no text index `x`."""
    parsed = list(map(_parsed, labels))
    stems = list(dict.fromkeys(stem for stem, _ in parsed))
    names = dict(zip(stems, unique((name for name, _ in stems), taken), strict=True))
    return [Place(names[stem], index) for stem, index in parsed]


def _parsed(label: Hashable) -> tuple[tuple[str, str], Any]:
    """A component's name and kind, and the index in it."""
    if not isinstance(label, str):
        return ("x", "other"), label if type(label) is int else repr(label)
    if match := NUMBERED.fullmatch(label):
        return (match[1].rstrip("_"), match[1]), int(match[2])
    if label == "link":
        return ("link", "link_"), 0
    if match := INDEXED.fullmatch(label):
        parts = tuple(int(p) if WHOLE.fullmatch(p) else p for p in match[2].split(","))
        return (match[1], "indexed"), parts if len(parts) > 1 else parts[0]
    return (label or "x", "scalar" if label else "empty"), None
