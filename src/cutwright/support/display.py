"""Small tables for a terminal and a notebook."""

from collections.abc import Hashable, Sequence
from html import escape

import numpy as np

from cutwright.support.arrays import Array, Cut

LABELS_SHOWN = 12
"""As many short labels as fit on a line."""

PARTS_SHOWN = 8
"""With more, only their sizes are."""

LONGEST_TEXT = 160
"""Two lines of a terminal."""


def shorten(text: str, length: int = LONGEST_TEXT) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def label_text(label: Hashable) -> str:
    """A label as the user wrote it, but with control characters spelt out."""
    text = str(label)
    return text if text.isprintable() and text.strip() and "," not in text else repr(label)


def side_text(labels: Sequence[Hashable], cut: Cut) -> str:
    """The first labels of a side, in the model's order, and its size."""
    inside = np.flatnonzero(cut)
    names = [label_text(labels[i]) for i in inside[:LABELS_SHOWN]]
    listed = shorten(", ".join(names + ["..."] * (len(inside) > LABELS_SHOWN)))
    return f"{{{listed}}} ({len(inside)} of {len(labels)})"


def cut_rows(labels: Sequence[Hashable], point: Array, parts: int) -> list[tuple[str, str]]:
    """The side, or each of many `parts`."""
    if not parts:
        return [("side", side_text(labels, point))]
    if parts <= PARTS_SHOWN:
        return [(f"part {part}", side_text(labels, point == part)) for part in range(parts)]
    sizes = np.bincount(point, minlength=parts)
    return [("parts", f"{parts:,}, of {sizes.min():,} to {sizes.max():,} vertices")]


def name_text(name: Hashable) -> str:
    return str(name) if str(name).isprintable() else repr(name)


def assignment_text(labels: Sequence[Hashable], point: Array) -> str:
    """The first variables that are not 0."""
    own = np.flatnonzero(point)
    pairs = [f"{name_text(labels[i])} = {point[i]}" for i in own[:LABELS_SHOWN]]
    listed = shorten(", ".join(pairs + ["..."] * (len(own) > LABELS_SHOWN)))
    return f"{listed} ({len(own):,} of {len(labels):,} are not 0)".lstrip()


def status_rows(status: str, interrupted: bool, reason: str | None) -> list[tuple[str, str]]:
    rows = [("status", status + " (interrupted)" * interrupted)]
    return rows if reason is None else [*rows, ("reason", reason)]


def text_table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def html_table(rows: Sequence[Sequence[str]], *, header: bool = False) -> str:
    """The headings are the first row if there is a `header`, and otherwise the first column."""

    def cell(text: str, heading: bool) -> str:
        tag = "th" if heading else "td"
        return f'<{tag} style="text-align: left">{escape(text)}</{tag}>'

    lines = (
        "".join(cell(text, (i if header else j) == 0) for j, text in enumerate(row))
        for i, row in enumerate(rows)
    )
    # Both class names keep MathJax from reading a label's dollar signs as a formula.
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'
