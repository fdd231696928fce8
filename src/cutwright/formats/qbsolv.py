"""qbsolv's `.qubo`: minimise the sum of `q * x[i] * x[j]` over the lines, each counted once."""

import re

import numpy as np

from cutwright.formats.dimacs import LETTER_COMMENTS, first_line
from cutwright.formats.entries import Entries, check_count, parse_entries
from cutwright.formats.fields import shown
from cutwright.formats.source import Source
from cutwright.formats.square import qubo_of
from cutwright.qubo import Qubo

PROGRAM = re.compile(r"p\s+qubo\s+\S+" + 3 * r"\s+([0-9]{1,100})")


def recognise(source: Source) -> bool:
    return bool(re.match(r"p\s+qubo\s", first_line(source).text))


def read(source: Source) -> Qubo:
    header = first_line(source)
    program = PROGRAM.fullmatch(header.text)
    if program is None:
        raise source.error(
            f"expected `p qubo 0 maxNodes nNodes nCouplers`, found {shown(header.text)}",
            header.number,
        )
    most, nodes, couplers = map(int, program.groups())
    source.admit(header.number, vertices=most, edges=couplers)
    u, v, w = parse_entries(source, source.lines(header, LETTER_COMMENTS), range(most))
    check_count(source, header, nodes + couplers, len(u))
    labels, ends = np.unique(np.concatenate([u, v]), return_inverse=True)
    return qubo_of(source, Entries(ends[: len(u)], ends[len(u) :], w), labels.tolist())
