import numba
import numpy as np
import pytest

from cutwright.support.randomness import INCREMENT, MULTIPLIER, advance, below


@numba.njit
def draws(states, picks, count):
    state = states[0]
    for i in range(len(picks)):
        state = advance(state)
        states[i], picks[i] = state, below(state, count)


@pytest.mark.parametrize("kind", [np.int64, np.uint64])
@pytest.mark.parametrize("count", [1, 7, 2**32])
def test_signed_and_unsigned_states_follow_the_same_sequence(kind, count):
    states, picks, state = np.full(200, 12345, kind), np.empty(200, np.int64), 12345
    draws(states, picks, count)
    for found, pick in zip(states.view(np.uint64).tolist(), picks.tolist(), strict=True):
        state = (state * MULTIPLIER + INCREMENT) % 2**64
        assert found == state
        assert pick == (state >> 33) * count // 2**31 < count
