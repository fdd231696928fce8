"""The sums of an LP file: `3 x - y + [ 2 x * y + x ^ 2 ] / 2 + 7`."""

from cutwright.formats.models.lp_sections import Section
from cutwright.formats.models.numbers import number
from cutwright.modelling.importers.draft import Draft, Row
from cutwright.modelling.importers.polynomials import Number, Term, divided

SIGNS = {"+": 1, "-": -1}
DIGITS = frozenset("0123456789.")
NO_NAME = DIGITS | {"", *"+-*/^<>=:[]"}
"""What no name starts with."""
NOT_FINITE = ("inf", "infinity", "nan")
HIGHEST_POWER = 52
"""2**53 is beyond what a product may reach."""


def is_name(word: str) -> bool:
    return word[:1] not in NO_NAME


def read_number(section: Section, where: object) -> Number:
    """A limit, with its sign. It may be infinite."""
    sign = SIGNS[section.take()] if section.word in SIGNS else 1
    if section.word[:1] not in DIGITS and section.word.lower() not in NOT_FINITE[:2]:
        raise section.expected("a number", where)
    line = section.line
    return sign * number(section.source, section.take(), line)


def read_sum(section: Section, draft: Draft, row: Row) -> None:
    """Add terms to a row, up to the first word that does not go on with the sum."""
    row.terms += _terms(section, draft, row, bracketed=False)


def _terms(section: Section, draft: Draft, row: Row, bracketed: bool) -> list[Term]:
    words, start = section.words, section.at
    terms: list[Term] = []
    while True:
        at, sign = section.at, 1
        while words[at] in SIGNS:
            sign *= SIGNS[words[at]]
            at += 1
        if at == section.at and (at > start or not _starts_term(words, at)):
            return terms
        section.at = at
        if words[at] == "[" and not bracketed:
            terms += _bracket(section, draft, row, sign)
        else:
            terms.append(_term(section, draft, row, sign, bracketed))


def _starts_term(words: list[str], at: int) -> bool:
    word = words[at]
    return (word == "[" or word[:1] in DIGITS or is_name(word)) and words[at + 1] != ":"


def _term(section: Section, draft: Draft, row: Row, sign: int, bracketed: bool) -> Term:
    words, at = section.words, section.at
    weight: Number = sign
    if words[at][:1] in DIGITS:
        weight = sign * number(section.source, words[at], section.lines[at])
        at += 1
        if words[at] == "*":
            at += 1
        elif words[at][:1] in NO_NAME or words[at + 1] == ":":
            section.at = at
            return (), weight
    elif words[at].lower() in NOT_FINITE and is_name(words[at + 1]):
        raise section.expected("a finite number", row)
    variables: tuple[int, ...] = ()
    while True:
        if words[at][:1] in NO_NAME:
            section.at = at
            raise section.expected("a variable", row)
        factor = (draft.column(words[at], section.lines[at]),)
        at += 1
        if words[at] == "^":
            section.at = at + 1
            variables += factor * _power(section, row)
            at += 2
        else:
            variables += factor
        if words[at] != "*":
            break
        at += 1
    section.at = at
    if len(variables) > 1 and not bracketed and row.name is None:
        raise draft.error(
            "the objective's products belong inside [ ... ] / 2", section.lines[at - 1]
        )
    return variables, weight


def _power(section: Section, row: Row) -> int:
    power = number(section.source, section.word, section.line) if section.word[:1] in DIGITS else 0
    if power not in range(1, HIGHEST_POWER + 1):
        raise section.expected("a whole power such as 2", row)
    return int(power)


def _bracket(section: Section, draft: Draft, row: Row, sign: int) -> list[Term]:
    """The objective's bracket is followed by `/ 2`. A constraint's is not, and is not halved."""
    section.take()
    terms = _terms(section, draft, row, bracketed=True)
    if section.word != "]":
        raise section.expected("+, - or ]", row)
    section.take()
    if section.word == "/":
        section.take()
        if section.word[:1] not in DIGITS or read_number(section, row) != 2:
            raise draft.error(f"in {row}, a bracket can only be divided by 2", section.line)
        return [(variables, divided(weight, 2 * sign)) for variables, weight in terms]
    if row.name is None and terms:
        raise section.expected("/ 2 after the bracket", row)
    return [(variables, sign * weight) for variables, weight in terms]
