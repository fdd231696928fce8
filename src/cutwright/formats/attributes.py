"""Which of the edges' attributes is their weight, in any format that gives them names."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from cutwright.formats.fields import is_number, shown
from cutwright.formats.headers import NEVER_A_WEIGHT, ROW_NAME, plain_name
from cutwright.formats.options import option
from cutwright.formats.source import Source
from cutwright.formats.weights import is_weight, parse_weight
from cutwright.support.errors import CutwrightError

TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^'"(){}\[\],:]+|.""")
WRAPPED = re.compile(r"(?i)(?:np\.\w+|Decimal)\('?([^()']*)'?\)")
"""How Python prints a number that is not one of its own."""


class Attributes(NamedTuple):
    line: int | None
    values: Mapping[str, str]


def parse_attributes(text: str) -> dict[str, str]:
    """`{'weight': np.float64(3.0), 'kind': 'road'}`, as networkx prints it, without running it."""
    values, name, parts, depth = {}, "", [], 0
    for token in [*TOKEN.findall(text[1:-1]), ","]:
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if depth or token not in (",", ":"):
            parts.append(token)
            continue
        field, parts = "".join(parts).strip().strip("'\""), []
        if token == ":":
            name = field
        elif name:
            values[name], name = field, ""
    return values


def attribute_weights(source: Source, edges: Sequence[Attributes]) -> list[Any]:
    """The attribute that the options name, or `weight`, or the only one that holds numbers."""
    name = _weight_name(source, edges)
    if name is None:
        return [1] * len(edges)
    weights = []
    for line, values in edges:
        try:
            text = _unwrapped(values.get(name, "1"))
            weights.append(parse_weight(text, source.options.decimal or "."))
        except CutwrightError as error:
            raise source.error(str(error), line) from None
    if bare := [line for line, values in edges if name not in values]:
        source.warn(f"{len(bare)} edge(s) have no {shown(name)}, and weigh 1", bare[0])
    return weights


def _weight_name(source: Source, edges: Sequence[Attributes]) -> str | None:
    names = list(dict.fromkeys(name for edge in edges for name in edge.values))
    columns = source.options.columns
    if columns is not None and len(columns) != 3:
        if len(columns) > 3:
            raise source.error("one attribute is the weight here, so `columns` takes three names")
        return None
    wanted = str(columns[2]) if columns else "weight"
    matches = [name for name in names if name.lower() == wanted.lower()]
    if len(matches) > 1 and not (columns and wanted in matches):
        raise source.error(f"{_listed(matches)} may each be the weight; {_choose(matches[0])}")
    if matches:
        return wanted if wanted in matches else matches[0]
    if columns and edges:
        raise source.error(f"no edge has the attribute {wanted!r}; there is {_listed(names)}")
    numeric = [
        name
        for name in names
        if not ROW_NAME.fullmatch(plain_name(name))
        and any(_is_amount(edge.values.get(name, "")) for edge in edges)
    ]
    likely = [x for x in numeric if x != "label" and not NEVER_A_WEIGHT.fullmatch(plain_name(x))]
    if len(likely) == 1:
        source.warn(
            f"the attribute {shown(likely[0])} is taken as the weight; {_choose(likely[0])}, "
            f"or for weights of 1 with {option('columns', ['source', 'target'])}"
        )
        return likely[0]
    if numeric:
        source.warn(
            f"no attribute is called 'weight', so every edge weighs 1 and {_listed(numeric)} "
            f"is left out; {_choose((likely or numeric)[0])}"
        )
    return None


def _unwrapped(text: str) -> str:
    return found[1] if (found := WRAPPED.fullmatch(text)) else text.strip()


def _is_amount(text: str) -> bool:
    return is_number(_unwrapped(text)) or (is_weight(text) and "(" in text and text[0] != "{")


def _listed(names: list[str]) -> str:
    return " and ".join(map(shown, names)) or "none"


def _choose(name: str) -> str:
    return f"choose with {option('columns', ['source', 'target', name])}"
