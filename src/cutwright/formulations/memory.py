"""Refuse at once what would not fit in memory."""

import os
from contextlib import suppress
from pathlib import Path

from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Pairwise
from cutwright.support.errors import CutwrightError

ASSUMED_MEMORY = 8 * 2**30
"""Where the system does not say."""


def check_room(count: float, bytes_each: int, what: str, advice: str) -> None:
    """`what` says what is made, with `{}` for the count."""
    if count * bytes_each > _memory() / 2:
        raise CutwrightError(
            f"{what.format(f'{count:,.0f}')} and need about {count * bytes_each / 2**30:,.1f} GiB, "
            f"over half of the memory; {advice}"
        )


def check_expansion(statement: Statement, bytes_each: int) -> None:
    size = sum(terms.size for terms in statement.objective if isinstance(terms, Pairwise))
    if size:
        what = "the pairwise sums would expand to {} terms"
        check_room(size, bytes_each, what, "solve() keeps them as their factors")


def _memory() -> int:
    """The bytes that this machine has, or its container if that has fewer."""
    size = ASSUMED_MEMORY
    with suppress(AttributeError, OSError, ValueError):
        size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        size = min(size, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return size
