import io

import pytest

import cutwright as cw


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


def pytest_collection_modifyitems(items):
    """Here a warning is part of the behaviour, so a test has to expect it."""
    for item in items:
        if item.path.parent.name == "formats":
            item.add_marker(pytest.mark.filterwarnings("error::cutwright.CutwrightWarning"), False)
