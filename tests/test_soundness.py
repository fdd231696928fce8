import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sound_checks import CHECKS

EXAMPLES = {"small cuts and QUBOs": 300, "declarative": 150, "long strips": 4}


@pytest.mark.parametrize("kind", CHECKS)
def test_nothing_false_is_said_and_some_models_are_proved(kind):
    statuses = []

    @settings(max_examples=EXAMPLES.get(kind, 20))
    @given(st.integers(0, 2**31))
    def check(seed):
        statuses.append(CHECKS[kind](seed))

    check()
    assert {"optimal", "feasible"} & set(statuses)
