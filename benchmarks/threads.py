"""What a second thread gains in the search for a cut, beside what it can gain on this machine.

Runs with one thread and with two take turns, so that both meet the same load. Seeds are added until
the ratio's interval is narrow or the graph's time is up, whatever the ratio is.
"""

import argparse
import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, islice
from statistics import geometric_mean

import instances
import numpy as np
from common import data_folder, header, instruction_set, references, row
from machine import gset, prepared, sweeps

import cutwright as cw

REACHED = "G55", "G61", "G67"
"""Graphs whose reference value comes within a second or two, so the time to it is measured."""

OPEN = "G63", "G64", "G77", "G81", "random-20000", "random-50000"
OTHER_FAMILIES = "denser-15000", "cubic-60000", "glass-22"
"""Graphs on which it does not, so values at equal time are compared."""

LIMIT = 20
"""Seconds for a run to a target."""

GSET_SPAN, LARGE_SPAN = (0.1, 1), (0.25, 2.5)
"""Two threads' budgets in seconds. Past a second the G-set's cuts hardly grow, so say little."""

LONGER = 1.6
"""One thread gets this many times as long, so that the cuts of both cover about the same range."""

SHIFTS = np.linspace(-2, 2, 161)
"""The doublings of time that two threads may be worth."""

BATCH, STEADY = 40, 1.15
"""Seeds are added so many at a time, until the ends of the 80% interval are within this factor."""

GOLDEN = (math.sqrt(5) - 1) / 2
"""Steps of this share spread the budgets evenly over a span, wherever the series ends."""


def random_graph(degree, seed, n):
    ends = np.random.default_rng(seed).integers(n, size=(2, degree * n // 2))
    return instances.simple_edges(n, *ends)


def couplings(family, size):
    return family(np.random.default_rng(2), size).to_numpy_vectors().quadratic


GENERATED = {
    "random": partial(random_graph, 8, 1),
    "denser": partial(random_graph, 20, 2),
    "cubic": partial(couplings, instances.cubic),
    "glass": partial(couplings, instances.spin_glass),
}
"""By their vertices, or the side of the Gaussian spin glass."""


def named_cut(name):
    family, _, size = name.partition("-")
    return cw.MaxCut(cw.Graph.from_arrays(*GENERATED[family](int(size)))) if size else gset(name)


def sweep_rates(landscape, seconds=0.05):
    """The sweeps a second of one thread, and of two that never meet."""

    def rate(step):
        start, made = time.perf_counter(), 0
        while (taken := time.perf_counter() - start) < seconds:
            step()
            made += 1
        return made / taken

    steps = [sweeps(landscape, math.ceil(0.002 / landscape.sweep_cost)) for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        return rate(steps[0]), sum(pool.map(rate, steps))


def to_target(name, model):
    """Seconds with one thread and with two. A run that fails counts with its limit."""
    target = int(references(data_folder() / "gset")[name]["best_known"])
    for seed in count():
        options = {"seed": seed, "target": target, "time_limit": LIMIT}
        yield [cw.solve(model, "search", threads=each, **options).seconds for each in (1, 2)]


def ratio_of_means(trials):
    one, two = trials.mean(axis=0)
    return one / two


def at_equal_time(model, shortest, longest):
    """A budget, one thread's cut in a longer one, and two threads' cut."""
    for seed in count():
        budget = shortest * (longest / shortest) ** (seed * GOLDEN % 1)
        search = partial(cw.solve, model, "search", seed=seed)
        one = search(threads=1, time_limit=LONGER * budget)
        yield budget, one.value, search(threads=2, time_limit=budget).value


def ratio_of_curves(trials):
    """The factor on two threads' budgets that puts all the cuts nearest to one curve.

    The curve is a parabola in the logarithm of time. A stalled machine spoils a run now and then,
    so a distance counts by its square only while it is within the usual scatter.
    """
    doublings, values = np.log2(trials[:, 0]), trials[:, 1:].T.ravel() - trials[:, 1:].mean()

    def distances(shift):
        x = np.concatenate([doublings + math.log2(LONGER), doublings + shift])
        return np.polyval(np.polyfit(x, values, 2), x) - values

    each = np.array([distances(shift) for shift in SHIFTS])
    scatter = each.std(axis=1).min()
    return 2 ** SHIFTS[np.hypot(each, scatter).sum(axis=1).argmin()]


def measure(name, minutes):
    """The seeds, the ratio, its resamplings, and the machine's ratio."""
    model, rng = named_cut(name), np.random.default_rng(1)
    if name in REACHED:
        series, ratio = to_target(name, model), ratio_of_means
    else:
        span = LARGE_SPAN if "-" in name else GSET_SPAN
        series, ratio = at_equal_time(model, *span), ratio_of_curves
    cw.solve(model, "search", time_limit=1, threads=2)
    landscape, runs, due = prepared(model), [], time.perf_counter() + 60 * minutes
    while True:
        runs += [(trial, sweep_rates(landscape)) for trial in islice(series, BATCH)]
        trials, rates = map(np.array, zip(*runs, strict=True))
        resampled = [ratio(rng.choice(trials, len(trials))) for _ in range(200)]
        low, high = interval(resampled)
        if (len(runs) > BATCH and high <= STEADY * low) or time.perf_counter() >= due:
            return len(runs), ratio(trials), resampled, 1 / ratio_of_means(rates)


def interval(resampled):
    return np.percentile(resampled, [10, 90])


def show(name, seeds, ratio, resampled, machine):
    ends = "{:.2f} to {:.2f}".format(*interval(resampled))
    row(name, seeds, f"{ratio:.2f}", ends, f"{machine:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=REACHED + OPEN + OTHER_FAMILIES)
    parser.add_argument("--minutes", type=float, default=5, help="then a graph gets no more seeds")
    args = parser.parse_args()
    print(instruction_set())
    header("graph", "seeds", "ratio", "80% interval", "the machine's ratio")
    results = []
    for name in args.graphs:
        results.append(measure(name, args.minutes))
        show(name, *results[-1])
    seeds, ratios, resampled, machine = zip(*results, strict=True)
    together = list(map(geometric_mean, zip(*resampled, strict=True)))
    show("geometric mean", sum(seeds), geometric_mean(ratios), together, geometric_mean(machine))


if __name__ == "__main__":
    main()
