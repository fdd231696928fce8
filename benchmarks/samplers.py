"""Outside samplers on our exports: `quality`, `grid`, `solve`, and the timed `tuning`.

Every read is judged as it comes, without repair, and recounted here without Cutwright.
"""

import argparse
import importlib.util
import time
import warnings
from functools import partial
from typing import Any, NamedTuple

import dimod
import numpy as np
from common import data_folder, header, load_edges, row
from dwave.samplers import SimulatedAnnealingSampler
from structured_families import Colouring, Diversity, Independent, Qaplib, Qkp

import cutwright as cw

EFFORT = {"num_reads": 32, "num_sweeps": 1000}
ITERATIONS = 20
"""Of our own search, where there is no reference value."""


class Case(NamedTuple):
    name: str
    model: Any
    recount: Any
    """From the bits in the order of the labels to their value, or to None if infeasible."""
    reference: float | None = None
    tuning: bool = False


def from_files(family, names=None):
    for case in family.cases():
        if names is None or case.name in names:
            yield Case(case.name, case.stated()[0], recount_of(case), case.reference, case.tuning)


def recount_of(case):
    if isinstance(case, Colouring):
        return lambda x: case.clashes(x.reshape(-1, case.colours))
    if isinstance(case, Independent):
        return case.size
    return case.cost if isinstance(case, Qaplib) else case.program.value


def bisections():
    for name in ("G1", "G14", "G22"):
        n, u, v, w = load_edges(next((data_folder() / "gset").glob(f"{name}.*")))
        graph = cw.Graph(zip(u.tolist(), v.tolist(), w.tolist(), strict=True))
        model = cw.MaxCut(graph).subject_to(cw.Bisection())
        place = np.argsort(list(model.labels))

        def recount(x, n=n, u=place[u], v=place[v], w=w):
            return float(w[x[u] != x[v]].sum()) if 2 * x.sum() == n else None

        yield Case(f"{name} bisection", model, recount, tuning=name != "G14")


def knapsack(n, density, seed):
    random = np.random.default_rng([seed, n])
    q = np.triu(random.uniform(1, 100, (n, n)) * (random.random((n, n)) < density))
    sizes, x = random.uniform(1, 50, n), cw.binary("x", n)
    room = random.uniform(0.2, 0.7) * sizes.sum()
    model = cw.Maximize(x @ q @ x).subject_to(sizes @ x <= room)
    return Case(f"real knapsack {n}", model, lambda y: y @ q @ y if sizes @ y <= room else None)


def choose(n, k, seed):
    q, x = np.triu(np.random.default_rng([seed, n]).normal(size=(n, n))), cw.binary("x", n)
    model = cw.Minimize(x @ q @ x).subject_to(x.sum() == k)
    return Case(f"choose {k} of {n}", model, lambda y: y @ q @ y if y.sum() == k else None)


def close_cases(seed):
    yield from from_files(Qkp)
    yield from bisections()
    yield from (knapsack(n, density, seed) for n, density in ((80, 1), (150, 0.5), (250, 0.25)))
    yield from from_files(Diversity)
    yield from (choose(n, k, seed) for n, k in ((100, 20), (200, 80)))


def grid_cases(_):
    yield from from_files(Qaplib, ("chr12a", "chr20a", "esc16a", "nug12", "nug20", "tai12a"))
    yield from from_files(Colouring, ("myciel6", "queen8_8", "queen11_11"))
    yield from from_files(Independent, ("C125-9", "keller4", "C500-9", "brock400-1"))


def best_read(case, samples):
    columns = [samples.variables.index(label) for label in case.model.labels]
    values = [case.recount((x > 0).astype(int)) for x in samples.record.sample[:, columns]]
    feasible = [value for value in values if value is not None]
    return max(feasible, key=lambda value: case.model.sense * value, default=None)


def anneal(case, bqm, seed):
    return best_read(case, SimulatedAnnealingSampler().sample(bqm, seed=seed, **EFFORT))


def jij(case, bqm):
    """Without a seed, since OpenJij would give it to every read and return one state."""
    import openjij

    return best_read(case, openjij.SASampler().sample(bqm, **EFFORT))


def shortfall(case, value, goal):
    if value is None or goal is None:
        return "none feasible" if value is None else "-"
    return f"{100 * case.model.sense * (goal - value) / max(abs(goal), 1):z.2f}%"


def cell(value):
    return "none" if value is None else f"{value:.8g}"


def quality(cases, seed):
    header("model", "half", "reference or our search", "dwave-samplers", "OpenJij")
    for case in cases:
        goal = case.reference
        if goal is None:
            goal = cw.solve(case.model, "search", iterations=ITERATIONS, seed=1, threads=1).value
        bqm = case.model.to_bqm(strength="tuned", seed=seed)
        other = (
            shortfall(case, jij(case, bqm), goal) if importlib.util.find_spec("openjij") else "-"
        )
        own = shortfall(case, anneal(case, bqm, seed), goal)
        row(case.name, "tuning" if case.tuning else "held out", cell(goal), own, other)


def grid(cases, seed):
    """The twenty strengths fall geometrically from twice the guaranteed one to a 50th of it."""
    header("model", "half", "reference", "tuned", "best of the grid", "short by", "`cqm_to_bqm`")
    for case in cases:
        model = case.model
        safe = max(line.weight for line in model.penalties().constraints)
        values = [
            anneal(case, model.to_bqm(strength=float(f"{strength:.3g}")), seed)
            for strength in np.geomspace(2 * safe, safe / 50, 20)
        ]
        best = max((v for v in values if v is not None), key=lambda v: model.sense * v)
        tuned = anneal(case, model.to_bqm(strength="tuned", seed=seed), seed)
        theirs = anneal(case, dimod.cqm_to_bqm(model.to_cqm())[0], seed)
        figures = *map(cell, (case.reference, tuned, best)), shortfall(case, tuned, best)
        row(case.name, "tuning" if case.tuning else "held out", *figures, cell(theirs))


def solves(_, seed):
    import openjij
    from dwave.system import EmbeddingComposite
    from dwave.system.testing import MockDWaveSampler

    samplers = {
        "dwave-samplers": SimulatedAnnealingSampler(),
        "OpenJij": openjij.SASampler(),
        "embedded on the mock QPU": EmbeddingComposite(
            MockDWaveSampler(topology_type="pegasus", topology_shape=[4])
        ),
    }
    header("model", "sampler", "optimum", "value", "calls", "feasible reads")
    for case in (knapsack(16, 1, seed), choose(16, 5, seed)):
        optimum = cw.solve(case.model, "exact").value
        for name, sampler in samplers.items():
            got = cw.solve(case.model, sampler, seed=seed)
            value = None if got.point is None else case.recount(got.point)
            share = f"{got.samples - got.infeasible_samples} of {got.samples}"
            row(case.name, name, cell(optimum), cell(value), got.calls, share)


def thousands(seed):
    yield knapsack(1000, 0.5, seed)
    yield choose(1000, 100, seed)
    yield next(bisections())
    yield from from_files(Qaplib, ("nug30",))
    yield from from_files(Independent, ("R_1000_005_1",))


def tuning(cases, seed):
    choose(8, 3, seed).model.to_bqm(strength="tuned")  # compiles
    header("model", "variables", "seconds", "CPU seconds", "repeats")
    for case in cases:
        export = partial(case.model.to_bqm, strength="tuned", seed=seed)
        start, used = time.perf_counter(), time.process_time()
        bqm = export()
        times = f"{time.perf_counter() - start:.2f}", f"{time.process_time() - used:.2f}"
        row(case.name, bqm.num_variables, *times, "yes" if export() == bqm else "no")


TABLES = {
    "quality": (quality, close_cases),
    "grid": (grid, grid_cases),
    "solve": (solves, lambda _: ()),
    "tuning": (tuning, thousands),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the models' names")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    table, cases = TABLES[arguments.table]
    chosen = (c for c in cases(arguments.seed) if any(part in c.name for part in arguments.only))
    table(chosen, arguments.seed)


if __name__ == "__main__":
    main()
