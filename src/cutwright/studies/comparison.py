"""Run several methods and seeds over several models, and tabulate how they did."""

from __future__ import annotations

import csv
import math
import numbers
import os
import statistics
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cutwright.api.cuts import MaxCut
from cutwright.api.model import Model
from cutwright.api.solve import solve
from cutwright.engine.methods import find_method
from cutwright.formats.labels import spreadsheet_text
from cutwright.heuristics.published.scope import Unsupported
from cutwright.modelling.graph import Graph
from cutwright.plotting import canvas
from cutwright.support.atomic import atomic_write
from cutwright.support.display import html_table
from cutwright.support.errors import CutwrightError, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HIT_TOLERANCE = 1e-12
"""Real values this close, as a share of their size, are one value summed in two orders."""

SHORTEST_SECONDS = 1e-3
"""Shorter times count as this in a profile: a ratio of two such times is noise."""

Source = Model | Graph | str | os.PathLike[str]


class Trial(NamedTuple):
    """One solve. `status` is a result's, or "refused" if the method cannot take the model."""

    instance: str
    method: str
    seed: int
    status: str
    value: float | None = None
    seconds: float = 0.0
    seconds_to_best: float = 0.0
    reason: str | None = None
    interrupted: bool = False


class Row(NamedTuple):
    """One method on one instance. A hit is a run with the best value that any method found."""

    instance: str
    method: str
    best: float | None
    mean: float | None
    """Over the runs that found a cut."""
    hits: int
    runs: int
    seconds_to_best: float | None
    """The mean over the hits."""


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` found. It prints as a table."""

    rows: tuple[Row, ...]
    trials: tuple[Trial, ...]
    interrupted: bool = False
    """Whether Ctrl-C ended it. The runs that were cut short are left out."""

    def _table(self) -> Sequence[Sequence[str]]:
        table = [("instance", "method", "best", "mean", "hits", "seconds to best")]
        for row in self.rows:
            values = _text(row.best, ".12g"), _text(row.mean, ".10g")
            seconds = _text(row.seconds_to_best, ".3f")
            table.append((row.instance, row.method, *values, f"{row.hits}/{row.runs}", seconds))
        return table

    def _repr_html_(self) -> str:
        return html_table(self._table(), header=True)

    def __repr__(self) -> str:
        table = self._table()
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        formats = [f"{align}{width}" for align, width in zip("<<>>>>", widths, strict=True)]
        return "\n".join("  ".join(map(format, line, formats)) for line in table)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the rows. A name that a spreadsheet would run as a formula gets a leading `'`."""
        with atomic_write(path) as file:
            writer = csv.writer(file)
            writer.writerow(Row._fields)
            writer.writerows((*map(spreadsheet_text, row[:2]), *row[2:]) for row in self.rows)

    def to_json(self) -> dict[str, Any]:
        """The rows and every run, ready for `json.dump`."""
        return {
            "rows": [row._asdict() for row in self.rows],
            "trials": [trial._asdict() for trial in self.trials],
            "interrupted": self.interrupted,
        }

    def ratios(self) -> dict[str, list[float]]:
        """For each method and instance: its time to a hit over the fastest method's.

        The time is the mean over the hits, divided by the share of runs that hit. A method
        without a hit has an infinite ratio.
        """
        costs = {(row.instance, row.method): _cost(row) for row in self.rows}
        ratios: dict[str, list[float]] = {row.method: [] for row in self.rows}
        for instance in dict.fromkeys(row.instance for row in self.rows):
            here = {method: costs.get((instance, method), math.inf) for method in ratios}
            for method, cost in here.items():
                ratios[method].append(cost / min(here.values()) if cost < math.inf else cost)
        return ratios

    def plot(self, *, ax: Any = None) -> Figure:
        """The Dolan-Moré performance profile of `ratios()`."""
        (figure, axes), ratios = canvas(ax), self.ratios()
        end = 2 * max((r for own in ratios.values() for r in own if r < math.inf), default=1)
        for method, own in ratios.items():
            steps = [1, *sorted(r for r in own if r < math.inf), end]
            shares = [sum(r <= step for r in own) / len(own) for step in steps]
            axes.step(steps, shares, where="post", label=method)
        axes.set_xscale("log", base=2)
        axes.set(xlim=(1, end), ylim=(-0.02, 1.02), title="Performance profile")
        axes.set(xlabel="τ: time to the best value, over the fastest method's")
        axes.set(ylabel="share of instances within τ")
        if ratios:
            axes.legend(loc="lower right")
        return figure


def compare(
    models: Iterable[Source] | Mapping[str, Source] | Source,
    methods: Iterable[Any],
    *,
    seeds: int | Iterable[int] = 3,
    time_limit: float | None = 1.0,
    iterations: int | None = None,
    threads: int = 1,
    client: Any = None,
    callback: Callable[[Trial], object] | None = None,
) -> Comparison:
    """Solve every model with every method and seed.

    `models` holds models, graphs (for max-cut) or paths, or maps names to them. `methods` holds
    names or parameter objects. `seeds` is the seeds, or how many to take from 1 up. The limits
    apply to each solve. With a Dask `client` the solves run on its workers. `callback` gets
    each `Trial` in turn. A method that cannot take a model gets a warning and an empty row.

    >>> triangle = Graph([(1, 2), (2, 3), (1, 3)])
    >>> [row.best for row in compare([triangle], ["grasp", "tabu"], iterations=1).rows]
    [2, 2]
    """
    labelled, chosen = _label_methods(methods), _list_seeds(seeds)
    named = _name_models(models)
    limits = {"time_limit": time_limit, "iterations": iterations, "threads": threads}
    jobs = [
        _Job(instance, label, method, {**limits, "seed": seed})
        for instance in named
        for label, method in labelled.items()
        for seed in chosen
    ]
    trials: list[Trial] = []
    try:
        with closing(_run_all(named, jobs, client)) as outcomes:
            for trial in outcomes:
                if trial.interrupted:
                    break
                trials.append(trial)
                if trial.status == "refused" and trial.seed == chosen[0]:
                    warn(f"{trial.instance}: {trial.reason}")
                if callback is not None:
                    callback(trial)
    except KeyboardInterrupt:
        pass  # between two solves, or while waiting for a worker: keep what is done
    return Comparison(_summarise(named, trials), tuple(trials), len(trials) < len(jobs))


class _Job(NamedTuple):
    instance: str
    label: str
    method: Any
    options: dict[str, Any]


def _run(model: Model, job: _Job) -> Trial:
    who = job.instance, job.label, job.options["seed"]
    try:
        result = solve(model, job.method, **job.options)
    except Unsupported as refusal:
        return Trial(*who, "refused", reason=str(refusal))
    times = result.seconds, result.seconds_to_best
    return Trial(*who, result.status, result.value, *times, result.reason, result.interrupted)


def _run_all(
    models: dict[str, Model], jobs: list[_Job], client: Any
) -> Generator[Trial, None, None]:
    if client is None:
        yield from (_run(models[job.instance], job) for job in jobs)
        return
    shared = {name: client.scatter([model], hash=False)[0] for name, model in models.items()}
    futures = [client.submit(_run, shared[job.instance], job, pure=False) for job in jobs]
    try:
        yield from (future.result() for future in futures)
    finally:
        client.cancel(futures)


def _label_methods(methods: Iterable[Any]) -> dict[str, Any]:
    labelled = {}
    for method in [methods] if isinstance(methods, str) or hasattr(methods, "name") else methods:
        name, _, parameters = find_method(method)
        labelled[name if parameters is None else repr(parameters)] = method
    if not labelled:
        raise CutwrightError("compare needs at least one method")
    return labelled


def _list_seeds(seeds: int | Iterable[int]) -> list[int]:
    given: Any = range(1, int(seeds) + 1) if isinstance(seeds, numbers.Integral) else seeds
    chosen = list(given) if isinstance(given, Iterable) else []
    if not chosen or not all(isinstance(s, numbers.Integral) and int(s) >= 0 for s in chosen):
        raise CutwrightError(f"seeds is a count or a list of whole numbers from 0, not {seeds!r}")
    return list(dict.fromkeys(map(int, chosen)))


def _name_models(models: Any) -> dict[str, Model]:
    if isinstance(models, Mapping):
        names, sources = [str(name) for name in models], list(models.values())
    else:
        single = isinstance(models, str) or not isinstance(models, Iterable)
        sources = [models] if single else list(models)
        names = [
            Path(source).name if isinstance(source, str | os.PathLike) else f"model {i}"
            for i, source in enumerate(sources, 1)
        ]
    if not sources:
        raise CutwrightError("compare needs at least one model")
    uses = Counter(names)
    names = [name if uses[name] == 1 else f"{name} ({i})" for i, name in enumerate(names, 1)]
    return dict(zip(names, map(_to_model, sources), strict=True))


def _to_model(source: object) -> Model:
    if isinstance(source, str | os.PathLike):
        from cutwright.api.reading import read

        source = read(source)
    if isinstance(source, Graph):
        return MaxCut(source)
    if not isinstance(source, Model):
        raise CutwrightError(f"compare takes models, graphs or paths, not {type(source).__name__}")
    return source


def _summarise(models: Mapping[str, Model], trials: Sequence[Trial]) -> tuple[Row, ...]:
    grouped: dict[str, dict[str, list[Trial]]] = {}
    for trial in trials:
        grouped.setdefault(trial.instance, {}).setdefault(trial.method, []).append(trial)
    rows = []
    for instance, by_method in grouped.items():
        better = max if models[instance].sense > 0 else min
        found = [t.value for runs in by_method.values() for t in runs if t.value is not None]
        record = better(found, default=None)
        for method, runs in by_method.items():
            values = [run.value for run in runs if run.value is not None]
            times = [run.seconds_to_best for run in runs if _same(run.value, record)]
            best, mean = better(values, default=None), _mean(values)
            rows.append(Row(instance, method, best, mean, len(times), len(runs), _mean(times)))
    return tuple(rows)


def _same(a: float | None, b: float | None) -> bool:
    if a is None or b is None:
        return False
    return a == b if isinstance(a, int) else math.isclose(a, b, rel_tol=HIT_TOLERANCE)


def _mean(values: list[float]) -> float | None:
    return statistics.fmean(values) if values else None


def _cost(row: Row) -> float:
    if row.seconds_to_best is None:
        return math.inf
    return max(row.seconds_to_best, SHORTEST_SECONDS) * row.runs / row.hits


def _text(number: float | None, form: str) -> str:
    return "-" if number is None else format(number, "d" if isinstance(number, int) else form)
