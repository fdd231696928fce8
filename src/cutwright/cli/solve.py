"""find the best cut of a graph, or the lowest energy of a QUBO"""

import argparse
from contextlib import nullcontext
from typing import Any

from cutwright.api.model import Model
from cutwright.api.result import Result
from cutwright.api.solve import solve
from cutwright.cli import common, inputs
from cutwright.cli.terminal import Exit, StatusLine, logs_on_stderr, show_answer
from cutwright.cli.values import number
from cutwright.formats.solution import load_solution, result_json, save_solution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_run_options(
        parser, "method", "time_limit", "iterations", "seed", threads="(default: every core)"
    )
    add("--target", type=number, metavar="V", help="stop at a cut as good as V")
    add("--initial", metavar="SOLUTION", help="start from this solution; the answer is no worse")
    add("--checkpoint", metavar="FILE", help="save the search there as it goes, and resume from it")
    common.add_scheduler(parser)
    add("--verbose", action="store_true", help="show the logs of SCIP and HiGHS on stderr")
    add("-o", "--output", metavar="FILE", help="save the solution as JSON, or as CSV if *.csv")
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
            save_solution(result, arguments.output)
    finally:
        show_answer(result, result_json(result) if arguments.json else None)
    if result.value is None:
        return Exit.NO_CUT
    if any(pictures):
        _draw(result, *pictures)
    return Exit.DONE


def _solve(model: Model, arguments: argparse.Namespace) -> Result:
    options: dict[str, Any] = common.run_options(arguments)
    if arguments.initial is not None:
        options["initial"] = load_solution(arguments.initial, model).side
    if arguments.checkpoint is not None:
        options["checkpoint"] = arguments.checkpoint
    verbose = arguments.verbose
    with (
        common.cluster(arguments) as client,
        logs_on_stderr() if verbose else nullcontext(),
        StatusLine("no cut yet", enabled=not verbose) as line,
    ):
        if client is not None:
            options["client"] = client
        return solve(
            model, target=arguments.target, callback=line.show_progress, verbose=verbose, **options
        )


def _draw(result: Result, cut: str | None, progress: str | None) -> None:
    from cutwright import plotting

    if cut is not None:
        plotting.save_figure(plotting.plot_cut(result), cut)
    if progress is not None:
        plotting.save_figure(plotting.plot_progress(result), progress)
