"""qbsolv's `.qubo`: minimise the sum of `q * x[i] * x[j]` over the lines, each counted once."""

import json
import re
from collections import defaultdict
from typing import Any

import numpy as np

from cutwright.formats.dimacs import LETTER_COMMENTS, first_line
from cutwright.formats.entries import Entries, check_count, parse_entries
from cutwright.formats.fields import shown
from cutwright.formats.options import option
from cutwright.formats.qubo_notes import noted_qubo
from cutwright.formats.source import Source
from cutwright.modelling.qubo_terms import QuboTerms

PROGRAM = re.compile(r"p\s+qubo\s+\S+" + 3 * r"\s+([0-9]{1,100})")
LABEL = re.compile(r"(?m)^c label ([0-9]{1,18}) (.*)$")


def recognise(source: Source) -> bool:
    return bool(re.match(r"p\s+qubo\s", first_line(source).text))


def read(source: Source) -> QuboTerms:
    header = first_line(source)
    program = PROGRAM.fullmatch(header.text)
    if program is None:
        raise source.error(
            f"expected `p qubo 0 maxNodes nNodes nCouplers`, found {shown(header.text)}; a matrix "
            f"needs {option('format', 'qubo-matrix')}, and bare terms {option('format', 'coo')}",
            header.number,
        )
    most, nodes, couplers = map(int, program.groups())
    source.admit(header.number, vertices=most, edges=couplers)
    u, v, w = parse_entries(source, source.lines(header, LETTER_COMMENTS), range(most))
    check_count(source, header, nodes + couplers, len(u))
    used, ends = np.unique(np.concatenate([u, v]), return_inverse=True)
    entries = Entries(ends[: len(u)], ends[len(u) :], w)
    with source.blamed_for_errors("a QUBO with valid `c label` lines"):
        labels = _labels(source.text[: header.end], used.tolist())
    return noted_qubo(source, entries, labels)


def _labels(notes: str, used: list[int]) -> list[Any]:
    """The labels that `export` noted as JSON, a long one on several lines; or else the numbers."""
    texts: dict[int, str] = defaultdict(str)
    for number, text in LABEL.findall(notes):
        texts[int(number)] += text
    if not texts.keys() >= set(used):
        return used
    labels = [_hashable(json.loads(texts[number])) for number in used]
    return labels if len(set(labels)) == len(labels) else used


def _hashable(label: Any) -> Any:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
