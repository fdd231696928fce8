"""Samples mended by flips in the rows that they break, then polished by short chains of flips."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cutwright.formulations.energy import Energy
from cutwright.formulations.tuning.annealer import Sparse, sparse, spread
from cutwright.formulations.tuning.lean import in_rows, matrix_of
from cutwright.modelling.statement import Statement
from cutwright.reductions.bits import Encoding
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, kernel
from cutwright.support.randomness import advance, below

MOST_MENDED = 32
"""Of the distinct samples: those that break the fewest rows, and then cost the least."""

STEPS = 20
"""Mending gives up after so many steps for each bit and each broken row."""

TENURE = 4
"""A mended bit stays for up to so many steps more, so that the search does not circle."""

LARGEST_FINE = 1e100
"""A row that never holds would otherwise make its fine overflow."""

CHAIN = 6
"""The most flips in one move of the polish. Two items of a permutation swap in four."""

PASSES = 10
"""Over all bits, after which the polish ends even if it still gains."""


class _Model(NamedTuple):
    linear: Floats
    pairs: Sparse
    rows: Sparse
    columns: Sparse
    low: Floats
    high: Floats
    prices: Floats


class _State(NamedTuple):
    x: Array
    fields: Floats
    loads: Floats
    fines: Floats
    """What missing each hard row by 1 counts for. It grows while the row resists."""
    broken: Array
    """The broken hard rows come first. The last entry counts them."""
    place: Array
    """Of each row in `broken`, or -1."""
    held: Array
    """Each bit may flip from this step on."""


class Mender:
    def __init__(self, statement: Statement):
        form = in_rows(statement)
        rows, n = form.rows, len(form.labels)
        linear, u, v, couplings = Energy.of(form.cost.objective, 0, n, spin=False)[:4]
        self.sided, self.encoding = statement.sided, Encoding.of(statement.variables)
        self.objective = csr_array((couplings, (u, v)), shape=(n, n))
        self.matrix = matrix_of(rows, n)
        tables = self.objective + self.objective.T, self.matrix, self.matrix.T
        pairs, by_row, by_bit = (sparse(table.tocsr()) for table in tables)
        self.model = _Model(linear, pairs, by_row, by_bit, rows.low, rows.high, form.prices)
        sizes = rows.sums(np.abs(rows.terms.weights))
        self.fines = np.diff(by_row.start) / np.where(sizes > 0, sizes, 1)

    def mend(self, points: Array) -> Array:
        """Points near the most promising ones. Those that could not be mended are among them."""
        own, model = len(self.encoding.values), self.model
        states = np.zeros((len(points), len(model.linear)), np.int8)
        states[:, :own] = [self.encoding.encode(point.astype(np.int64)) for point in points]
        states = np.array(list({state.tobytes(): state for state in states}.values()))
        if len(states) > MOST_MENDED:
            states = states[sorted(range(len(states)), key=lambda k: self._rank(states[k]))]
            states = states[:MOST_MENDED]
        for x in states:
            loads = self.matrix @ x.astype(np.float64)
            broken = np.flatnonzero(self._broken(loads))
            listed, place = np.zeros(len(loads) + 1, np.int64), np.full(len(loads), -1)
            listed[: len(broken)], listed[-1] = broken, len(broken)
            place[broken] = np.arange(len(broken))
            fields = model.linear + self.objective @ x + self.objective.T @ x
            held = np.zeros(len(x), np.int64)
            state = _State(x, fields, loads, self.fines.copy(), listed, place, held)
            held[:own] = np.iinfo(np.int64).max  # helper bits first take the sample's values
            _mend(model, state, STEPS * (len(x) - own))
            held[:] = 0
            _mend(model, state, STEPS * (len(x) + len(broken)))
            if not listed[-1]:
                held[:], state.fines[:] = 0, self.fines
                _polish(model, state)
        mended = np.array([self.encoding.decode(x[:own]) for x in states])
        return mended > 0 if self.sided else mended

    def _broken(self, loads: Floats) -> Array:
        model = self.model
        return np.asarray(((loads < model.low) | (loads > model.high)) & (model.prices == 0))

    def _rank(self, x: Array) -> tuple[int, float]:
        cost = float(x @ (self.objective @ x + self.model.linear))
        return int(self._broken(self.matrix @ x).sum()), cost


@bare_kernel
def _effect(model: _Model, state: _State, i: int) -> tuple[float, float]:
    """What a flip costs, and how much of the fines it lifts."""
    start, row, factor = model.columns
    sign = 1.0 - 2 * state.x[i]
    cost, relief = sign * state.fields[i], 0.0
    for k in range(start[i], start[i + 1]):
        r = row[k]
        load, low, high = state.loads[r], model.low[r], model.high[r]
        before = max(low - load, load - high, 0.0)
        after = max(low - load - sign * factor[k], load + sign * factor[k] - high, 0.0)
        if model.prices[r]:
            cost += model.prices[r] * (after * after - before * before)
        else:
            relief += state.fines[r] * (before - after)
    return cost, relief


@kernel
def _flip(model: _Model, state: _State, i: int) -> None:
    (first, partner, coupling), (start, row, factor) = model.pairs, model.columns
    sign, broken, place = 1.0 - 2 * state.x[i], state.broken, state.place
    state.x[i] = 1 - state.x[i]
    spread(state.fields, partner[first[i] : first[i + 1]], coupling[first[i] : first[i + 1]], sign)
    for k in range(start[i], start[i + 1]):
        r = row[k]
        state.loads[r] += sign * factor[k]
        met = model.prices[r] > 0 or model.low[r] <= state.loads[r] <= model.high[r]
        if not met and place[r] < 0:
            broken[broken[-1]], place[r] = r, broken[-1]
            broken[-1] += 1
        elif met and place[r] >= 0:
            broken[-1] -= 1
            last = broken[broken[-1]]
            broken[place[r]], place[last] = last, place[r]
            place[r] = -1


@bare_kernel
def _best_flip(model: _Model, state: _State, r: int, step: int) -> tuple[int, float, float]:
    """Of those that move a broken row its way: the cheapest relief, or else the least harm."""
    start, bit, factor = model.rows
    way = 1.0 if state.loads[r] < model.low[r] else -1.0
    best, least = (-1, 0.0, 0.0), (np.inf, np.inf)
    for k in range(start[r], start[r + 1]):
        i = int(np.int64(bit[k]))
        if state.held[i] <= step and way * factor[k] * (1 - 2 * state.x[i]) > 0:
            cost, relief = _effect(model, state, i)
            rank = (-1.0, cost / relief) if relief > 0 else (-relief, cost)
            if rank < least:
                best, least = (i, cost, relief), rank
    return best


@kernel
def _mend(model: _Model, state: _State, steps: int) -> None:
    random = steps
    for step in range(steps):
        if not state.broken[-1]:
            return
        random = advance(random)
        r = state.broken[below(random, state.broken[-1])]
        i, _, relief = _best_flip(model, state, r, step)
        if relief <= 0:
            state.fines[r] = min(state.fines[r] * (1 + 1 / np.sqrt(step + 4)), LARGEST_FINE)
        if i >= 0:
            _flip(model, state, i)
            random = advance(random)
            state.held[i] = step + 2 + below(random, TENURE)


@kernel
def _polish(model: _Model, state: _State) -> None:
    """Flip a bit, mend what that breaks, and keep the chain if it gains."""
    chain, n, idle = np.zeros(CHAIN, np.int64), len(state.x), 0
    for attempt in range(PASSES * n):
        i, length = attempt % n, 0
        total = _effect(model, state, i)[0]
        size = abs(total)
        while i >= 0:
            _flip(model, state, i)
            chain[length], state.held[i] = i, attempt + 1
            length += 1
            if not state.broken[-1] or length == CHAIN:
                break
            i, cost, _ = _best_flip(model, state, state.broken[0], attempt)
            total, size = total + cost, size + abs(cost)
        idle += 1
        if not state.broken[-1] and total < -1e-12 * size:
            idle = 0
        else:
            for k in range(length):
                _flip(model, state, chain[length - 1 - k])
        if idle >= n:
            return
