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
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cutwright.api.cuts import MaxCut
from cutwright.api.model import Model
from cutwright.api.reading import read
from cutwright.api.solve import solve
from cutwright.engine.methods import find_method
from cutwright.formats.labels import spreadsheet_text
from cutwright.formulations.labelling import unique
from cutwright.heuristics.published.scope import Unsupported
from cutwright.modelling.graph import Graph
from cutwright.studies.farm import farm_out
from cutwright.studies.pictures import canvas
from cutwright.studies.samplers import Sampler, as_sampler
from cutwright.support.atomic import atomic_write
from cutwright.support.display import html_table
from cutwright.support.errors import CutwrightError, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
    """Over the runs that found an answer."""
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
    """Whether runs are left out, after Ctrl-C or because a Dask cluster lost them for good."""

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
    names, parameter objects, dimod samplers, or pairs of a sampler and its keywords.
    `seeds` is the seeds, or how many to take from 1 up. The limits
    apply to each solve. With a Dask `client` the solves run on its workers: those lost with a
    worker are run again, and if the cluster is gone the finished ones come back with a warning.
    `callback` gets each `Trial` in turn. A method that cannot take a model gets a warning and an
    empty row.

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
    done: list[_Outcome] = []
    try:
        with closing(_run_all(named, jobs, client)) as outcomes:
            for outcome in outcomes:
                if (trial := outcome.trial).interrupted:
                    break
                done.append(outcome)
                if trial.status == "refused" and trial.seed == chosen[0]:
                    warn(f"{trial.instance}: {trial.reason}")
                if callback is not None:
                    callback(trial)
    except KeyboardInterrupt:
        pass  # between two solves, or while waiting for a worker: keep what is done
    trials = tuple(outcome.trial for outcome in done)
    return Comparison(_summarise(done), trials, len(trials) < len(jobs))


class _Job(NamedTuple):
    instance: str
    label: str
    method: Any
    options: dict[str, Any]


class _Outcome(NamedTuple):
    trial: Trial
    worth: Fraction | None = None
    """The value without rounding, and signed so that larger is better."""
    allowance: Fraction = Fraction()


def _run(model: Model, job: _Job) -> _Outcome:
    who = job.instance, job.label, job.options["seed"]
    sampled = isinstance(job.method, Sampler)
    refusals = CutwrightError if sampled else Unsupported
    try:
        if sampled:
            result = job.method.solve(model, **job.options)
        else:
            result = solve(model, job.method, **job.options)
    except refusals as refusal:
        return _Outcome(Trial(*who, "refused", reason=str(refusal)))
    times = result.seconds, result.seconds_to_best
    trial = Trial(*who, result.status, result.value, *times, result.reason, result.interrupted)
    statement, point = model.statement, result.point
    if point is None:
        return _Outcome(trial)
    worth = statement.sense * statement.exact_value(point)
    return _Outcome(trial, worth, statement.allowance(point))


def _run_all(
    models: dict[str, Model], jobs: list[_Job], client: Any
) -> Generator[_Outcome, None, None]:
    if client is None:
        return (_run(models[job.instance], job) for job in jobs)
    return farm_out(client, _run, models, [(job.instance, job) for job in jobs])


def _label_methods(methods: Iterable[Any]) -> dict[str, Any]:
    labelled: dict[str, Any] = {}
    single = isinstance(methods, str) or hasattr(methods, "name") or as_sampler(methods)
    for method in [methods] if single else methods:
        if (sampler := as_sampler(method)) is not None:
            labelled[unique([sampler.name], set(labelled))[0]] = sampler
            continue
        name, parameters = find_method(method)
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
        source = read(source)
    if isinstance(source, Graph):
        return MaxCut(source)
    if not isinstance(source, Model):
        raise CutwrightError(f"compare takes models, graphs or paths, not {type(source).__name__}")
    return source


def _summarise(outcomes: Sequence[_Outcome]) -> tuple[Row, ...]:
    grouped: dict[tuple[str, str], list[_Outcome]] = {}
    records: dict[str, Fraction] = {}
    for outcome in outcomes:
        instance, worth = outcome.trial.instance, outcome.worth
        grouped.setdefault((instance, outcome.trial.method), []).append(outcome)
        if worth is not None:
            records[instance] = max(records.get(instance, worth), worth)
    return tuple(_row(*who, runs, records.get(who[0])) for who, runs in grouped.items())


def _row(instance: str, method: str, runs: list[_Outcome], record: Fraction | None) -> Row:
    found = [(run.worth, run) for run in runs if run.worth is not None]
    if record is None or not found:
        return Row(instance, method, None, None, 0, len(runs), None)
    best = max(found, key=lambda pair: pair[0])[1].trial.value
    mean = _mean([run.trial.value for run in runs if run.trial.value is not None])
    times = [run.trial.seconds_to_best for worth, run in found if record - worth <= run.allowance]
    return Row(instance, method, best, mean, len(times), len(runs), _mean(times))


def _mean(values: list[float]) -> float | None:
    return statistics.fmean(values) if values else None


def _cost(row: Row) -> float:
    if row.seconds_to_best is None:
        return math.inf
    return max(row.seconds_to_best, SHORTEST_SECONDS) * row.runs / row.hits


def _text(number: float | None, form: str) -> str:
    return "-" if number is None else format(number, "d" if isinstance(number, int) else form)
