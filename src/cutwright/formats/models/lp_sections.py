"""An LP file cut into sections, and each section into words."""

import re
from collections.abc import Iterator

from cutwright.formats.fields import shown
from cutwright.formats.source import Source
from cutwright.support.errors import CutwrightError

KEYWORDS = {
    "minimise": r"minimi[sz]e|minimum|min",
    "maximise": r"maximi[sz]e|maximum|max",
    "rows": r"subject\s+to:?|such\s+that:?|s\.t\.:?|st\.?|lazy\s+constraints|user\s+cuts",
    "bounds": r"bounds?",
    "special": r"general\s+constraints?|gen\s*con(?:str)?s?|g\.c\.|pwlobj|pwl|scenario",
    "integers": r"generals?|gen|integers?",
    "binaries": r"binary|binaries|bin",
    "semi": r"semi-continuous|semi-integers?|semis?",
    "sos": r"sos[12]?",
    "end": r"end",
}
KEYWORD = re.compile(
    r"(?i)\s*(?:"
    + "|".join(f"(?P<{kind}>{words})" for kind, words in KEYWORDS.items())
    + r")(?!\S)"
)
GOES_ON = re.compile(r"(?i)\s*([:<>=*^]|free\s*$)")
"""What follows a variable or a label, and never a keyword."""

COMMENT = re.compile(r"\\\*[^\\]*?\*\\|\\.*")
LETTER = r"[^\s+\-*^<>=:\[\]]"
NAME = rf"(?![0-9./]){LETTER}(?:\([^\s()]*\)|{LETTER}|\[[^\s\[\]]*\])*+"
"""Wider than CPLEX's rule: Gurobi writes `x[a,-1]`."""
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
WORD = re.compile(rf"^\s*\w[\w.-]*(?=\s*:)|[+*]|->|-|{NUMBER}|{NAME}|<->|[<>=]=|=[<>]|\S")
TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2264": "<=", "\u2265": ">=", "\u200b": None})

END = ""
"""The word past the last."""


class Section:
    """The words under one keyword, and a place among them."""

    def __init__(self, source: Source, kind: str, line: int):
        self.source, self.kind, self.start = source, kind, line
        self.words: list[str] = []
        self.lines: list[int] = []
        self.at = 0

    def add(self, text: str, line: int) -> None:
        words = WORD.findall(text.lstrip())
        self.words += words
        self.lines += [line] * len(words)

    def close(self) -> None:
        """Leave room to look ahead."""
        self.words += [END] * 3
        self.lines += [self.lines[-1] if self.lines else self.start] * 3

    @property
    def word(self) -> str:
        return self.words[self.at]

    @property
    def line(self) -> int:
        return self.lines[self.at]

    def take(self) -> str:
        self.at += 1
        return self.words[self.at - 1]

    def label(self) -> str | None:
        """Take `name:` if it comes next."""
        if self.words[self.at + 1] != ":":
            return None
        self.at += 2
        return self.words[self.at - 2]

    def expected(self, what: str, where: object) -> CutwrightError:
        found = shown(self.word) if self.word else "the end of the section"
        return self.source.error(f"in {where}, expected {what}, found {found}", self.line)


def sections(source: Source) -> Iterator[Section]:
    """The sections in order. The first is the objective."""
    text = COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), source.text)
    text = text if text.isascii() else text.translate(TYPOGRAPHY)
    section, margin = None, 0
    for number, line in enumerate(text.split("\n"), 1):
        keyword = KEYWORD.match(line)
        if keyword and not (section and _is_name(keyword, margin, text)):
            if section:
                section.close()
                yield section
            else:
                margin = _indent(line)
            section, line = Section(source, str(keyword.lastgroup), number), line[keyword.end() :]
        if section:
            section.add(line, number)
        elif line.strip():
            raise source.error(f"expected Minimize or Maximize, found {shown(line)}", number)
    if section:
        section.close()
        yield section


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _is_name(keyword: re.Match[str], margin: int, text: str) -> bool:
    """Variables get called `bin` and `end`. Writers indent them further than the keywords."""
    if GOES_ON.match(keyword.string, keyword.end()):
        return True
    if _indent(keyword.string) <= margin:
        return False
    word = re.escape(keyword[0].strip())
    as_variable = rf"[-+*:0-9][ \t]*{word}(?!{LETTER})|(?<!\S){word}[ \t]*[-+*^<>=]"
    return re.search(as_variable, text) is not None
