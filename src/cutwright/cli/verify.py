"""The subcommand `verify`."""

import argparse
import dataclasses

from cutwright.api.model import Model
from cutwright.api.reading import load_solution
from cutwright.cli import common, inputs
from cutwright.cli.terminal import Exit, StatusLine, show_answer
from cutwright.cli.values import number
from cutwright.formats.solution import Solution
from cutwright.studies.verification import DEFAULT_SECONDS, Verdict, verify
from cutwright.support.errors import CutwrightError, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    add = parser.add_argument
    add("solution", metavar="SOLUTION", help="a saved solution, a list of labels or a 0/1 vector")
    add("--value", type=number, metavar="V", help="the claimed value (default: the file's)")
    common.add_run_options(
        parser,
        "threads",
        "seed",
        time_limit=f"seconds to look for a proof or a better cut (default: {DEFAULT_SECONDS:g})",
    )


def run(arguments: argparse.Namespace) -> Exit:
    if arguments.file == arguments.solution == "-":
        raise CutwrightError("only one of FILE and SOLUTION can come from standard input")
    model = inputs.load_model(arguments, arguments.file)
    solution = load_solution(arguments.solution, model)
    if solution.model not in (None, repr(model)):
        warn(f"the solution was saved for {solution.model}, but the options state {model!r}")
    with StatusLine("verifying"):
        verdict = _judge(model, solution, arguments)
    show_answer(verdict, verdict.to_json() if arguments.json else None)
    return Exit.REFUTED if verdict.refuted else Exit.DONE


def _judge(model: Model, solution: Solution, arguments: argparse.Namespace) -> Verdict:
    """A certificate is enough, unless it leaves a gap and the file or the user asks for more."""
    options = {"value": arguments.value, **common.run_options(arguments)}
    verdict = verify(model, solution, certificate=solution.certificate, **options)
    wants_more = bool(arguments.time_limit) or (
        solution.status == "optimal" and arguments.time_limit is None
    )
    if solution.certificate is None or verdict.refuted or verdict.optimal or not wants_more:
        return verdict
    searched = verify(model, solution, **options)
    bounds = [bound for bound in (verdict.bound, searched.bound) if bound is not None]
    return dataclasses.replace(searched, bound=min(bounds, key=lambda bound: model.sense * bound))
