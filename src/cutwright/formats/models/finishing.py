"""The last steps of reading a model from a text file."""

import re
from collections.abc import Hashable, Mapping, Sequence

from cutwright.formats.models.continuous import remove_stand_ins
from cutwright.formats.source import Source
from cutwright.modelling.importers.draft import Draft
from cutwright.modelling.statement import Statement
from cutwright.support.legend import read_legend

NUMBERED = re.compile(r"([a-z]+)[0-9]+")
SIDE = re.compile(r"_(low|high)$")
"""A range is written as two rows, which share one label."""


def finished(source: Source, draft: Draft) -> Statement:
    source.admit(vertices=len(draft.columns))
    source.admit(edges=sum(len(row.terms) for row in (draft.objective, *draft.rows)))
    try:
        _restore_labels(draft, read_legend(source.text))
    except ValueError:
        source.warn("its `label` comments are incomplete or damaged, so its own names are kept")
    if not all(column.integer for column in draft.columns):
        draft.check_numbers()
        remove_stand_ins(source, draft)
    return draft.statement()


def _restore_labels(draft: Draft, legend: Mapping[str, Hashable]) -> None:
    """Give the variables and the constraints the labels that `export` noted in comments."""
    if not legend:
        return
    names = [str(column.label) for column in draft.columns]
    _check_complete(names, legend)
    labels = [legend.get(name, name) for name in names]
    noted = [legend[name] for name in names if name in legend]
    if len(set(noted)) < len(noted):
        raise ValueError("two variables have one label")
    taken = set(labels)
    own = set(noted)
    for column, name, label in zip(draft.columns, names, labels, strict=True):
        if name not in legend and name in own:  # a helper y0 beside a vertex called "y0"
            while label in taken:
                label = f"{label}'"
        column.label = label
    for row in draft.rows:
        row.name = str(legend.get(SIDE.sub("", str(row.name)), row.name))


def _check_complete(names: Sequence[str], legend: Mapping[str, Hashable]) -> None:
    """A legend has all of x0, x1, ... or none. Helpers such as y0 need no label."""
    noted = {_stem(name) for name in names if name in legend}
    if any(name not in legend and _stem(name) in noted for name in names):
        raise ValueError("a variable has no label")


def _stem(name: str) -> str | None:
    numbered = NUMBERED.fullmatch(name)
    return numbered[1] if numbered else None
