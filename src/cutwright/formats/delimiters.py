"""What parts the fields of a line: the mark under which the lines make the best table."""

import csv
import re
import statistics
from collections import Counter

from cutwright.formats.cells import Row
from cutwright.formats.fields import is_number, shown
from cutwright.formats.headers import names_both_ends
from cutwright.formats.options import either
from cutwright.formats.source import Source
from cutwright.formats.weights import is_weight

DELIMITERS = "\t;|,"
"""A comma comes last, since it may be a decimal mark beside any of the others."""
ENCLOSED = re.compile(r'"[^"]*"|\{.*\}|\((?:[^()]|\([^()]*\))*\)')
SPACED_EDGE = re.compile(r"[^\s,]+ +[^\s,]+ +[+-]?[0-9]+(,[0-9]+)?")
OPENED = re.compile(r"[A-Za-z][\w.]*\s*\(\s*[-+.(\[0-9].*|\{['\"0-9].*|\([-+('0-9].*")
"""The start of a weight or a tuple that holds the delimiter and was not quoted."""
SPLIT_NUMBER = re.compile(r"[0-9] (?![0-9]{3}\b)")
TITLE_LINES = 5
LONGEST_SAMPLE = 1000
"""Characters. The start of a line of a large matrix shows its delimiter as well as all of it."""
NO_TABLE, UNWEIGHTED, WEIGHTED = range(3)


def find_delimiter(source: Source) -> str:
    lines = [ENCLOSED.sub(_stand_in, line.text) for line in source.head]
    if _is_spaced(source, lines):
        return " "
    counts = {mark: sum(mark in line for line in lines) for mark in DELIMITERS}
    most = max(counts.values())
    if 2 * most < sum(len(line.split()) > 1 for line in lines) or not most:
        return " "
    # A title may hold a comma, so a line or two does not decide.
    marks = [mark for mark in DELIMITERS if counts[mark] >= max(most - 2, (most + 1) / 2)]
    for line in source.head[:TITLE_LINES]:
        for mark in DELIMITERS + " ":
            cells = _split(line.text, mark)
            if names_both_ends(Row(0, cells)) and (mark in marks or _is_clean(cells)):
                return mark
    return _likeliest(source, lines)


def _stand_in(enclosed: re.Match[str]) -> str:
    """A quoted label is one word, and anything else in brackets or quotes one number."""
    inside = enclosed[0].strip('"')
    return "x" if inside != enclosed[0] and not is_weight(inside) else "0"


def _likeliest(source: Source, lines: list[str]) -> str:
    """Labels such as `sp|P01|A` or `a;1` put a second mark on many lines."""
    marks = [mark for mark in DELIMITERS if 2 * sum(mark in x for x in lines) >= len(lines)]
    marks = marks or [max(DELIMITERS, key=lambda mark: sum(mark in line for line in lines))]
    fit = {mark: statistics.median_high(_fit(x, mark) for x in lines) for mark in [*marks, " "]}
    even = {mark: _evenness(lines, mark) for mark in fit}
    best = max(marks, key=lambda mark: (fit[mark] == WEIGHTED, even[mark], fit[mark]))
    sound = [x for x in marks if fit[x] and _evenness(lines[1:] or lines, x) == 1]
    if fit[" "] and even[" "] == 1 and best not in sound:
        return " "
    rivals = [mark for mark in sound if mark != best]
    if fit[" "] >= fit[best] + (best == ",") and fit[" "] and even[" "] == 1:
        rivals.append(" ")
    labels = [x for line in lines[-TITLE_LINES:] for x in _split(line, best)[:2]]
    for rival in (
        sorted(rivals, key=lambda mark: -fit[mark]) if best != "\t" and source.takes_options else ()
    ):
        if any(rival in label and not is_number(label) for label in labels):
            source.warn(
                f"the fields are split at {shown(best)}, but {shown(rival)} fits as well; "
                + either("delimiter", best, rival)
            )
            break
    return best


def _split(line: str, mark: str) -> list[str]:
    line = line[:LONGEST_SAMPLE]
    cells = line.split() if mark == " " else next(csv.reader([line], delimiter=mark), [])
    return [cell.strip() for cell in cells]


def _is_clean(cells: list[str]) -> bool:
    """Whether a header is nothing but single words, and so no title."""
    return len(cells) <= 3 and all(cell.isidentifier() for cell in cells)


def _evenness(lines: list[str], mark: str) -> float:
    """The share of the lines that have the commonest number of fields, which is more than one."""
    widths = Counter(len(line.split() if mark == " " else line.split(mark)) for line in lines)
    return max((count for width, count in widths.items() if width > 1), default=0) / len(lines)


def _fit(line: str, mark: str) -> int:
    cells = [cell for cell in _split(line, mark) if cell]
    if mark == " " and any(cell[0] in DELIMITERS or cell[-1] in DELIMITERS for cell in cells):
        return NO_TABLE
    if len(cells) < 3:
        return UNWEIGHTED if len(cells) == 2 else NO_TABLE
    return WEIGHTED if is_weight(cells[2]) and not SPLIT_NUMBER.search(cells[2]) else NO_TABLE


def _is_spaced(source: Source, lines: list[str]) -> bool:
    """Whether tabs among the fields are only white space, and commas only decimal marks."""
    body = lines[1:] or lines
    if all(map(SPACED_EDGE.fullmatch, body)):
        return "," not in lines[0] or bool(SPACED_EDGE.fullmatch(lines[0]))
    numbers = all(len(line.split()) > 1 and all(map(is_number, line.split())) for line in body)
    empty_cells = "\t\t" in source.text or "\n\t" in source.text or source.text[0] == "\t"
    return numbers and not empty_cells and ("\t" not in lines[0] or is_number(lines[0].split()[0]))


def rejoined(cells: list[str], delimiter: str) -> list[str]:
    """`zigzag(2`, `3` and `4)` as one cell again. A bracket that never closes joins nothing."""
    joined: list[str] = []
    start = 0
    while start < len(cells):
        end = start + 1
        if OPENED.fullmatch(cells[start]):
            depth = _depth(cells[start])
            while depth > 0 and end < len(cells):
                depth, end = depth + _depth(cells[end]), end + 1
            if depth > 0:
                return joined + cells[start:]
        joined.append(delimiter.join(cells[start:end]))
        start = end
    return joined


def _depth(cell: str) -> int:
    return sum(map(cell.count, "({")) - sum(map(cell.count, ")}"))
