"""Numbers and labels, as people write them in one field of a file."""

import math
import re
import unicodedata
from collections.abc import Iterable

from cutwright.formats.options import option
from cutwright.support.errors import CutwrightError

WHOLE = re.compile(r"[+-]?[0-9]{1,18}")
"""Eighteen digits always fit in int64."""
LONG_WHOLE = re.compile(r"[+-]?[0-9]{1,19}")
REAL = re.compile(r"[+-]?([0-9]++\.?[0-9]*+|\.[0-9]++)([eE][+-]?[0-9]+)?")
PLAIN_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ ',.])[0-9]{3}(\1[0-9]{3})*(?![0-9])")
EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
"""1,234 is a thousand and more in one country, and a little over one in the next."""
TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
SHOWN_CHARACTERS = 60


def shown(text: str) -> str:
    """A field quoted in a message, cut short if it is long."""
    return repr(text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "...")


def composed(text: str) -> str:
    """Trimmed, and with `ü` one character, although macOS may store it as `u` and an accent."""
    return unicodedata.normalize("NFC", text).strip().strip("\ufeff\u200b")


def parse_label(text: str) -> int | str:
    """A whole number where nothing is lost by that, so `7` is a number and `007` is text."""
    return int(text) if PLAIN_WHOLE.fullmatch(text) else text


def parse_number(text: str, decimal: str | None = ".") -> float:
    """A finite number, an `int` if written as one. `decimal=None` is a mark not yet settled."""
    if WHOLE.fullmatch(text):
        return int(text)
    plain = text.translate(TYPOGRAPHY)
    if decimal is None and EITHER_WAY.fullmatch(plain):
        raise CutwrightError(
            f"{shown(text)} may have a decimal mark or a thousands mark; "
            f"name the decimal mark with {option('decimal')}"
        )
    decimal = decimal or "."
    if (grouped := GROUPED.match(plain)) and grouped[1] != decimal:
        plain = grouped[0].replace(grouped[1], "") + plain[grouped.end() :]
    if LONG_WHOLE.fullmatch(plain) and abs(int(plain)) < 2**63:
        return int(plain)
    if (other := "," if decimal == "." else ".") in plain and is_number(text):
        raise CutwrightError(f"{shown(text)} has {other!r}, but the decimal mark is {decimal!r}")
    plain = plain.replace(decimal, ".")
    if not REAL.fullmatch(plain) or not math.isfinite(float(plain)):
        raise CutwrightError(f"{shown(text)} is not a finite number")
    return float(plain)


def is_number(text: str) -> bool:
    """Whether a field is meant as a number, under either decimal mark."""
    plain = re.sub(r"(?<=[0-9])[ ',.](?=[0-9])|^,", "", text.translate(TYPOGRAPHY))
    return bool(REAL.fullmatch(plain))


def decimal_mark(texts: Iterable[str], usual: str | None) -> str | None:
    """The decimal mark that some number among `texts` proves.

    Where every mark could be either kind, it is the `usual` one if no other occurs, else None.
    """
    doubtful = set()
    for text in texts:
        marks = re.findall(r"[.,]", text)
        if not marks or not is_number(text):
            continue
        if EITHER_WAY.fullmatch(text.translate(TYPOGRAPHY)):
            doubtful.add(marks[0])
        elif marks.count(marks[-1]) > 1:
            return "." if marks[-1] == "," else ","
        else:
            return str(marks[-1])
    return usual if doubtful <= {usual} else None


def split_numbers(line: str) -> list[str]:
    """The fields of a line of numbers, also after a spreadsheet has put its own marks between."""
    line = re.split(r"\s[#%]", line, maxsplit=1)[0].replace('"', " ")
    fields = line.replace(";", " ").split()
    if ";" not in line and (len(fields) == 1 or any("," in (f[0], f[-1]) for f in fields)):
        return line.replace(",", " ").split()
    return fields


def parse_counts(line: str) -> list[int] | None:
    """The whole numbers from 0 up on a line that holds nothing else."""
    fields = split_numbers(line)
    if fields and all(re.fullmatch(r"[0-9]{1,100}", field) for field in fields):
        return [int(field) for field in fields]
    return None
