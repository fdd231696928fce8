"""The subcommand `compare`."""

import argparse
from pathlib import Path
from typing import Any

from cutwright.cli import common, inputs
from cutwright.cli.terminal import Exit, StatusLine, show_answer
from cutwright.cli.values import count, names
from cutwright.engine.methods import METHODS
from cutwright.support.errors import CutwrightError
from cutwright.support.loading import load

DEFAULT_SEEDS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="+", help=inputs.FILE_HELP)
    add("--methods", type=names, nargs="+", required=True, metavar="M", help=", ".join(METHODS))
    add("--seeds", type=count, default=DEFAULT_SEEDS, metavar="N", help="runs of each (default: 3)")
    common.add_run_options(
        parser,
        "iterations",
        time_limit="seconds a run (default: 1, or none with --iterations)",
        threads="threads a run (default: 1)",
    )
    common.add_scheduler(parser)
    add("-o", "--output", "--csv", metavar="OUT", help="save the table as CSV")
    add("--plot", metavar="OUT", help="draw the performance profile into a .png, .svg or .pdf")
    inputs.add_input_options(parser)


def run(arguments: argparse.Namespace) -> Exit:
    compare = load("studies.comparison").compare
    methods = list(dict.fromkeys(name for listed in arguments.methods for name in listed))
    for method in (method for method in methods if method not in METHODS):
        raise CutwrightError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    common.check_outputs(arguments.files, arguments.output, pictures=[arguments.plot])
    models = {name: inputs.load_model(arguments, path) for name, path in _named(arguments.files)}
    options = common.run_options(arguments)
    if arguments.iterations is not None:
        options.setdefault("time_limit", None)
    runs, done = len(models) * len(methods) * arguments.seeds, []
    with common.cluster(arguments) as client, StatusLine(f"0 of {runs} runs") as line:

        def count_run(trial: Any) -> None:
            done.append(trial)
            line.text = f"{len(done)} of {runs} runs"

        found = compare(
            models, methods, seeds=arguments.seeds, client=client, callback=count_run, **options
        )
    try:
        if arguments.output is not None:
            found.to_csv(arguments.output)
    finally:
        show_answer(found, found.to_json() if arguments.json else None)
    if arguments.plot is not None:
        load("plotting").save_figure(found.plot(), arguments.plot)
    return Exit.DONE if any(row.best is not None for row in found.rows) else Exit.NO_CUT


def _named(paths: list[str]) -> list[tuple[str, str]]:
    """Each file under its own name, or under its path where two names are the same."""
    short = [Path(path).name for path in paths]
    return list(zip(short if len(set(short)) == len(set(paths)) else paths, paths, strict=True))
