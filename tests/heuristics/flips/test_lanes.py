"""Each vector kernel against a plain scalar version."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

from cutwright.core.problem import Problem
from cutwright.heuristics.flips import lanes
from cutwright.heuristics.flips.fields import Chain, Memory, move_to, tabu
from cutwright.heuristics.flips.landscape import Landscape, network_of

WEIGHTS = {
    "unit": lambda rng, m: np.ones(m),
    "at the edge of a byte": lambda rng, m: rng.choice([-1, 1, 1, 9, 21, -63, 127], m),
    "quarters": lambda rng, m: rng.integers(-4000, 4000, m) / 4,
}


def landscape(kind, n=40, m=110):
    rng = np.random.default_rng(3)
    problem = Problem.build(n, *rng.integers(n, size=(2, m)), WEIGHTS[kind](rng, m))
    return Landscape.of(network_of(problem)), rng.integers(2**64, size=n, dtype=np.uint64)


def bits(spins):
    return [[int(word) >> lane & 1 for word in spins] for lane in range(64)]


def edges_of(network, i):
    span = slice(network.start[i], network.start[i + 1])
    return list(zip(network.neighbour[span].tolist(), network.weight[span].tolist(), strict=True))


def scalar_sweep(land, noise, cuts, state, level, tilt):
    at = 0
    for (count, degree, narrow), heat in zip(
        land.packed.runs.tolist(), land.packed.heat, strict=True
    ):
        log_temperature = level + tilt * heat
        rung = (log_temperature - math.log(lanes.COLDEST_RUNG)) * lanes.RUNGS_PER_E
        table = noise.byte.reshape(lanes.RUNGS, -1)[int(min(max(rung, 0), lanes.RUNGS - 1))]
        if not narrow:
            table = noise.real * np.float32(math.exp(log_temperature))
        for _ in range(count):
            i, at = int(land.packed.entries[at]), at + 2 * degree + 2
            state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
            for lane, cut in enumerate(cuts):
                gain = sum(w if cut[i] == cut[j] else -w for j, w in edges_of(land.network, i))
                cut[i] ^= int(gain >= table[(state >> 64 - lanes.NOISE_BITS) + lane])
    return state


@pytest.mark.parametrize("kind", WEIGHTS)
def test_sweep_equals_the_scalar_sweep(kind):
    land, spins = landscape(kind)
    noise, cuts = lanes.new_noise(np.random.default_rng(1)), bits(spins)
    levels, tilts = np.log(land.scale * np.array([1, 0.3, 0.001])), np.array([1, 0.5, 0])
    state = int(noise.state[0])
    for level, tilt in zip(levels, tilts, strict=True):
        state = scalar_sweep(land, noise, cuts, state, level, tilt)
    lanes.sweep(land.packed, noise, spins, levels, tilts)
    assert bits(spins) == cuts
    assert land.packed.runs[:, 0].sum() == land.n


@pytest.mark.parametrize("kind", WEIGHTS)
def test_lane_values_equal_the_scalar_count(kind):
    land, spins = landscape(kind)
    expected = [
        sum(w for i in range(land.n) for j, w in edges_of(land.network, i) if cut[i] > cut[j])
        for cut in bits(spins)
    ]
    assert lanes.lane_values(land.network, spins).tolist() == expected


def test_tabu_takes_the_best_allowed_flip():
    rng, n = np.random.default_rng(2), 100
    matrix = np.zeros((n, 128))
    upper = np.triu(rng.normal(size=(n, n)), 1)
    matrix[:, :n] = upper + upper.T
    signs = np.append(np.ones(n), np.zeros(28))
    chain = Chain(signs, np.append(matrix.sum(axis=1), np.zeros(28)), signs.copy(), np.zeros(2))
    move_to(matrix, chain, signs * rng.choice([-1, 1], 128))
    memory, noise = Memory(np.zeros(n, np.int32), np.full(128, -np.inf)), lanes.new_noise(rng)
    for move in range(300):
        before = signs[:n].copy()
        gains = before * (matrix[:, :n] @ before)
        allowed = (memory.free_at <= move) | (gains > chain.values[1] - chain.values[0] + 1e-9)
        tabu(matrix, chain, noise, memory, (move, move + 1), 10)
        (flipped,) = np.flatnonzero(before != signs[:n])
        assert gains[flipped] >= gains[allowed].max() - 1e-9
        assert memory.free_at[flipped] > move + 1
    for cut, value in zip((signs, chain.best_signs), chain.values, strict=True):
        assert value == pytest.approx(upper[np.not_equal.outer(cut[:n], cut[:n])].sum())


@pytest.mark.skipif("NUMBA_CPU_NAME" in os.environ, reason="this is the inner run")
def test_the_kernels_need_no_instruction_set():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_CPU_NAME": "generic"}, capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode()
