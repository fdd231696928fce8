"""The subcommand `cross-check`."""

import argparse

from cutwright.cli import common, inputs
from cutwright.cli.terminal import Exit, StatusLine, show_answer
from cutwright.cli.values import names
from cutwright.support.loading import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    routes = "methods, or formulation/solver such as spin/scip (default: a spread of both)"
    parser.add_argument("--routes", type=names, nargs="+", metavar="R", help=routes)
    common.add_run_options(parser, "seed", time_limit="seconds for each prover (default: 5)")
    inputs.add_file(parser)


def run(arguments: argparse.Namespace) -> Exit:
    model = inputs.load_model(arguments, arguments.file)
    options = common.run_options(arguments)
    if arguments.routes:
        options["routes"] = [name for listed in arguments.routes for name in listed]
    with StatusLine("solving by each route"):
        found = load("studies.crosscheck").cross_check(model, **options)
    checks = [
        {"route": route, "mark": mark or None, **result.to_json()}
        for route, result, mark in found.checks
    ]
    show_answer(found, {"agree": found.agree, "checks": checks} if arguments.json else None)
    if any(check.mark == "conflict" for check in found.checks):
        return Exit.REFUTED
    return Exit.DONE if any(c.result.value is not None for c in found.checks) else Exit.NO_CUT
