"""Options that several subcommands share, and the checks that come before a long run."""

import argparse
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from cutwright.cli.values import count, seconds, whole
from cutwright.engine.methods import METHODS
from cutwright.support.atomic import check_writable
from cutwright.support.errors import CutwrightError, require
from cutwright.support.loading import load

RUN_OPTIONS: dict[str, dict[str, Any]] = {
    "method": {"choices": METHODS, "metavar": "M", "help": f"{', '.join(METHODS)} (default: auto)"},
    "time_limit": {"type": seconds, "metavar": "S", "help": "stop after S seconds"},
    "iterations": {"type": count, "metavar": "N", "help": "stop after N rounds of the method"},
    "threads": {"type": count, "metavar": "N", "help": "search on N threads"},
    "seed": {"type": whole, "metavar": "K", "help": "the seed of the random numbers"},
}


def add_run_options(parser: argparse.ArgumentParser, *names: str, **helps: str) -> None:
    """Add the options of these names; a keyword gives one of them its own help."""
    for name in (*names, *helps):
        own: dict[str, Any] = {"help": helps[name]} if name in helps else {}
        parser.add_argument(f"--{name.replace('_', '-')}", **RUN_OPTIONS[name] | own)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, so that the Python functions keep their own defaults."""
    given = {name: getattr(arguments, name, None) for name in RUN_OPTIONS}
    return {name: value for name, value in given.items() if value is not None}


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def cluster(arguments: argparse.Namespace) -> AbstractContextManager[Any]:
    """A Dask client, or None without --scheduler."""
    if arguments.scheduler is None:
        return nullcontext()
    client: AbstractContextManager[Any] = load("engine.islands").connect(arguments.scheduler)
    return client


def check_outputs(
    inputs: Iterable[str], *files: str | None, pictures: Iterable[str | None] = ()
) -> None:
    """Refuse now what would fail, or destroy an input, once the work is done."""
    pictures = [path for path in pictures if path is not None]
    taken = {Path(path).resolve() for path in inputs}
    for path in (path for path in (*files, *pictures) if path is not None):
        if path == "-":
            raise CutwrightError("an output needs a file's name; --json prints on standard output")
        if Path(path).resolve() in taken:
            raise CutwrightError(f"cannot write {path}: this command already reads or writes it")
        taken.add(Path(path).resolve())
        check_writable(path)
    for path in pictures:
        known = require("matplotlib.backend_bases").FigureCanvasBase.filetypes
        if Path(path).suffix[1:].lower() not in known:
            raise CutwrightError(f"{path}: a picture's name ends in .png, .svg, .pdf or the like")
