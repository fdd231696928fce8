import argparse
import ast
import io
import re
import shlex
import warnings

import pytest

import cutwright as cw
from cutwright.cli.inputs import add_input_options
from cutwright.formats.catalogue import read_content

ADVICE = re.compile(r"(--[a-z-]+(?: [^\s(]+)?) \((\w+)=(\[.*?\]|'.*?'|\w+)\)")
PARSER = argparse.ArgumentParser()
add_input_options(PARSER)


@pytest.fixture
def edges_of():
    """A graph as {set of ends: weight}, to compare with a literal."""

    def edges_of(graph):
        ends = zip(graph.u.tolist(), graph.v.tolist(), graph.weights.tolist(), strict=True)
        return {frozenset((graph.labels[u], graph.labels[v])): w for u, v, w in ends}

    return edges_of


@pytest.fixture
def reads_as(edges_of):
    """Assert that some content, without a name to go by, is the graph of these edges."""

    def reads_as(content, edges, **options):
        data = content.encode() if isinstance(content, str) else content
        graph = cw.read(io.BytesIO(data), **options)
        assert edges_of(graph) == {frozenset((u, v)): w for u, v, w in edges}
        return graph

    return reads_as


@pytest.fixture
def refused():
    """Assert that some content is refused with a one-line message that matches."""

    def refused(content, message, **options):
        data = content.encode() if isinstance(content, str) else content
        with pytest.raises(cw.CutwrightError, match=message) as error:
            cw.read(io.BytesIO(data), **options)
        assert "\n" not in str(error.value)

    return refused


def attempt(data, options):
    """What a file holds, or None, and all that was said about it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            content = read_content(io.BytesIO(data) if isinstance(data, bytes) else data, **options)
        except cw.CutwrightError as error:
            return None, str(error)
    return content, " ".join(str(warning.message) for warning in caught)


@pytest.fixture
def readings():
    """Each (content, options) that a user reaches by following the messages, the first unaided.

    The flag that a message names has to mean the same as the keyword beside it.
    """

    def readings(data, options=None, depth=2):
        data, options = data.encode() if isinstance(data, str) else data, options or {}
        content, said = attempt(data, options)
        yield content, options
        for flag, name, value in dict.fromkeys(ADVICE.findall(said)) if depth else ():
            assert getattr(PARSER.parse_args(shlex.split(flag)), name) == ast.literal_eval(value)
            if name not in options:
                yield from readings(data, options | {name: ast.literal_eval(value)}, depth - 1)

    return readings


def pytest_collection_modifyitems(items):
    """Here a warning is part of the behaviour, so a test has to expect it."""
    for item in items:
        if item.path.parent.name == "formats":
            item.add_marker(pytest.mark.filterwarnings("error::cutwright.CutwrightWarning"), False)
