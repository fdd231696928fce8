"""The subcommand `solve`."""

import argparse
from contextlib import nullcontext
from functools import partial
from typing import Any

from cutwright.api.model import Model
from cutwright.api.reading import load_solution
from cutwright.api.result import Result, relative_gap
from cutwright.api.solve import solve
from cutwright.cli import common, inputs
from cutwright.cli.terminal import Exit, StatusLine, logs_on_stderr, show_answer
from cutwright.cli.values import count, number
from cutwright.engine.outcome import Progress
from cutwright.support.loading import load
from cutwright.support.numeric import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_run_options(
        parser, "method", "time_limit", "iterations", "seed", threads="(default: every core)"
    )
    add("--target", type=number, metavar="V", help="stop at an answer as good as V")
    add("--solutions", type=count, default=1, metavar="K", help="find K distinct answers")
    add("--initial", metavar="SOLUTION", help="start from this solution; the answer is no worse")
    add("--checkpoint", metavar="FILE", help="save the search there as it goes, and resume from it")
    common.add_scheduler(parser)
    add("--verbose", action="store_true", help="show the logs of SCIP and HiGHS on stderr")
    add("-o", "--output", metavar="FILE", help="save the solution as JSON, *.csv or *.part")
    add("--plot", metavar="OUT", help="draw the cut into a .png, .svg or .pdf")
    add("--plot-progress", metavar="OUT", help="draw the value and the bound over time")
    inputs.add_file(parser)


def run(arguments: argparse.Namespace) -> Exit:
    pictures = (arguments.plot, arguments.plot_progress)
    common.check_outputs(
        [arguments.file], arguments.output, arguments.checkpoint, pictures=pictures
    )
    result = _solve(inputs.load_model(arguments, arguments.file), arguments)
    try:
        if arguments.output is not None:
            result.save(arguments.output)
    finally:
        show_answer(result, result.to_json(parts=bool(arguments.parts)) if arguments.json else None)
    if result.value is None:
        return Exit.NO_CUT
    if any(pictures):
        _draw(result, *pictures)
    return Exit.DONE


def _solve(model: Model, arguments: argparse.Namespace) -> Result:
    options: dict[str, Any] = common.run_options(arguments)
    if arguments.initial is not None:
        start = load_solution(arguments.initial, model)
        options["initial"] = start.assignment or start.side
    if arguments.checkpoint is not None:
        options["checkpoint"] = arguments.checkpoint
    if arguments.solutions > 1:
        options["solutions"] = arguments.solutions
    verbose = arguments.verbose
    with (
        common.cluster(arguments) as client,
        logs_on_stderr() if verbose else nullcontext(),
        StatusLine("no answer yet", enabled=not verbose) as line,
    ):
        if client is not None:
            options["client"] = client
        return solve(
            model,
            target=arguments.target,
            callback=partial(_show_progress, line),
            verbose=verbose,
            **options,
        )


def _show_progress(line: StatusLine, progress: Progress) -> None:
    _, value, bound = progress
    parts = ["no answer yet" if value is None else f"best {show(value)}"]
    if bound is not None:
        parts.append(f"bound {show(bound)}")
    if (gap := relative_gap(value, bound)) is not None:
        parts.append(f"gap {100 * gap:.3g}%")
    line.text = "  ".join(parts)


def _draw(result: Result, cut: str | None, progress: str | None) -> None:
    plotting = load("plotting")
    if cut is not None:
        plotting.save_figure(plotting.plot_cut(result), cut)
    if progress is not None:
        plotting.save_figure(plotting.plot_progress(result), progress)
