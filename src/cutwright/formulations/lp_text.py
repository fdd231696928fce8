"""The LP and MPS formats. Numbers are written with `repr`, which reads back to the same float."""

from collections.abc import Iterable, Iterator, Sequence

from cutwright.formulations.algebra import Term
from cutwright.formulations.listing import Column, Listing

LINE_WIDTH, TERMS_PER_LINE = 240, 6
"""Readers limit lines to as few as 255 characters."""


def lp_lines(listing: Listing) -> Iterator[str]:
    columns = listing.columns
    yield from listing.legend("\\")
    yield "Maximize" if listing.maximise else "Minimize"
    linear = (((i,), cost) for i, cost in enumerate(listing.cost))
    yield from _wrapped(" value:", _texts(linear, columns))
    if listing.products:  # the objective's bracket is halved, and a constraint's is not
        doubled = ((factors, 2 * weight) for factors, weight in listing.products)
        yield from _wrapped("  + [", _texts(doubled, columns))
        yield "  ] / 2"
    if listing.constant:
        yield f"  {_signed(listing.constant)}"
    yield "Subject To"
    for name, terms, relation, end in listing.rows:
        texts = list(_texts((term for term in terms if len(term[0]) == 1), columns))
        if len(texts) < len(terms):
            texts += ["+ [", *_texts((term for term in terms if len(term[0]) > 1), columns), "]"]
        texts[-1] += f" {relation} {end!r}"
        yield from _wrapped(f" {name}:", texts)
    sections = {
        "Bounds": [f" {c.low} <= {c.name} <= {c.high}" for c in columns if not c.binary],
        "Binary": [f" {c.name}" for c in columns if c.binary],
        "General": [f" {c.name}" for c in columns if not (c.binary or c.continuous)],
    }
    for heading, lines in sections.items():
        yield from [heading, *lines] if lines else ()
    yield "End"


def _texts(terms: Iterable[Term], columns: Sequence[Column]) -> Iterator[str]:
    for factors, weight in terms:
        first, last = columns[factors[0]].name, columns[factors[-1]].name
        product = (
            first if len(factors) == 1 else f"{first}^2" if first == last else f"{first} * {last}"
        )
        yield f"{_signed(weight)} {product}"


def _wrapped(line: str, texts: Iterable[str]) -> Iterator[str]:
    count = 0
    for text in texts:
        if count == TERMS_PER_LINE or len(line) + len(text) > LINE_WIDTH:
            yield line
            line, count = " ", 0
        line, count = f"{line} {text}", count + 1
    yield line


def _signed(number: float) -> str:
    return f"{'-' if number < 0 else '+'} {abs(number)!r}"


def mps_lines(listing: Listing) -> Iterator[str]:
    columns, rows = listing.columns, listing.rows
    yield from listing.legend("*")
    yield from (f"NAME {listing.title}", "OBJSENSE", "    MAX" if listing.maximise else "    MIN")
    yield from ("ROWS", " N  value")
    for row, _, relation, _ in rows:
        yield f" {({'=': 'E', '>=': 'G', '<=': 'L'})[relation]}  {row}"
    yield "COLUMNS"
    yield from _mps_columns(listing)
    yield "RHS"
    ends = [("value", -listing.constant), *((row, end) for row, _, _, end in rows)]
    yield from (_entry("RHS", row, end) for row, end in ends if end)
    yield "BOUNDS"
    for column in columns:
        if column.binary:
            yield f" BV BOUND     {column.name}"
        else:
            yield f" LO BOUND     {column.name:9} {float(column.low)!r}"
            yield f" UP BOUND     {column.name:9} {float(column.high)!r}"
    yield from _matrix("QMATRIX", listing.products, columns, 1.0)
    for row, terms, _, _ in rows:
        yield from _matrix(f"QCMATRIX   {row}", terms, columns, 1 / 2)
    yield "ENDATA"


def _mps_columns(listing: Listing) -> Iterator[str]:
    entries = [[("value", cost)] for cost in listing.cost]
    for row, terms, _, _ in listing.rows:
        for factors, weight in terms:
            if len(factors) == 1:
                entries[factors[0]].append((row, weight))
    whole = False
    for column, own in zip(listing.columns, entries, strict=True):
        if column.continuous == whole:
            whole = not whole
            yield _marker(whole)
        yield from (_entry(column.name, row, weight) for row, weight in own)
    if whole:
        yield _marker(False)


def _marker(opens: bool) -> str:
    return f"    MARKER    'MARKER'                 '{'INTORG' if opens else 'INTEND'}'"


def _matrix(
    heading: str, terms: list[Term], columns: Sequence[Column], share: float
) -> Iterator[str]:
    """Both halves of a symmetric matrix. The objective is half of its form, and a row all of it."""
    products = [term for term in terms if len(term[0]) == 2]
    if products:
        yield heading
    for (a, b), weight in products:
        for i, j in [(a, b)] if a == b else [(a, b), (b, a)]:
            yield _entry(columns[i].name, columns[j].name, (1 + (a == b)) * share * weight)


def _entry(first: str, second: str, number: float) -> str:
    return f"    {first:9} {second:9} {number!r}"
