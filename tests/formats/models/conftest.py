import io
import itertools

import numpy as np
import pytest

from cutwright.formats.catalogue import read_content


@pytest.fixture
def stated():
    """The statement in some content that has no name to go by."""

    def stated(content, **options):
        data = content.encode() if isinstance(content, str) else content
        return read_content(io.BytesIO(data), **options)

    return stated


@pytest.fixture
def means(stated):
    """Assert that some content has these bounds, and a value and broken rows as in Python."""

    def means(content, sense, bounds, value, holds=lambda *_: {}):
        statement = stated(content)
        ends = zip(statement.variables.low.tolist(), statement.variables.high.tolist(), strict=True)
        assert list(zip(statement.labels, ends, strict=True)) == list(bounds.items())
        assert statement.sense == sense
        for point in itertools.product(*(range(low, high + 1) for low, high in bounds.values())):
            assert statement.value(np.array(point)) == value(*point)
            broken = [name for name, held in holds(*point).items() if not held]
            assert statement.broken(np.array(point)) == broken

    return means
