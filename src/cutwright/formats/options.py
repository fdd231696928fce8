"""The options of `read`: what a file cannot say about itself, and how much of it to accept."""

import numbers
import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from cutwright.support.errors import CutwrightError

SYMMETRISE = ("sum", "mean", "max")
SPOKEN = {" ": "space", "\t": "tab"}
"""What the command calls the delimiters that are hard to type."""


@dataclass(frozen=True)
class Options:
    """None leaves a choice to the file's content. docs/files.md describes each option."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    columns: Sequence[str | int] | None = None
    comments: bool | None = None
    sheet: str | None = None
    graph: int | None = None
    symmetrise: str | None = None
    zero_based: bool = False
    euclidean: bool = False
    # Each limit is about where reading and searching would need more than 8 GB.
    max_vertices: int = 20_000_000
    max_edges: int = 50_000_000
    max_bytes: int = 2**31

    def __post_init__(self) -> None:
        self._check_choice("decimal", (".", ","))
        self._check_choice("header", (True, False))
        self._check_choice("comments", (True, False))
        self._check_choice("symmetrise", SYMMETRISE)
        delimiter = self.delimiter
        if delimiter is not None and (len(str(delimiter)) != 1 or delimiter in ('"', "\n", "\r")):
            raise CutwrightError(f"a delimiter is one character such as ';', not {delimiter!r}")
        if self.columns is not None and (
            isinstance(self.columns, str) or len(self.columns) not in (2, 3, 5, 6)
        ):
            raise CutwrightError(
                "columns lists source and target, then the weight, or low, likely and high, or a "
                f"trapezoid's four; not {self.columns!r}"
            )
        for name in ("max_vertices", "max_edges", "max_bytes", "graph"):
            limit = 1 if name == "graph" and self.graph is None else getattr(self, name)
            if not isinstance(limit, numbers.Integral) or limit < 1:
                raise CutwrightError(f"{name} must be a whole number from 1 up, not {limit!r}")

    def _check_choice(self, name: str, choices: tuple[object, ...]) -> None:
        value = getattr(self, name)
        if value is not None and value not in choices:
            raise CutwrightError(f"{name} is {' or '.join(map(repr, choices))}, not {value!r}")


def option(name: str, value: object = None) -> str:
    """An option as the command and as Python spell it, for a message that both may show."""
    flag = name.replace("_", "-")
    if value is None:
        return f"--{flag} ({name}= in Python)"
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({name}={value})"
    word = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return f"--{flag} {shlex.quote(SPOKEN.get(word, word))} ({name}={value!r})"


def either(name: str, first: object = True, second: object = False) -> str:
    """The end of a question that one of two values of an option answers."""
    return f"say which with {option(name, first)} or {option(name, second)}"
