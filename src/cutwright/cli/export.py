"""write the model for another solver: dimod's BQM or CQM file, QUBO text, LP or MPS"""

import argparse
from pathlib import Path

from cutwright.cli import common, inputs
from cutwright.cli.terminal import Exit, StatusLine
from cutwright.support.errors import CutwrightError

TARGETS = ("bqm", "qubo", "lp", "mps", "cqm")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", choices=TARGETS, help="(default: as the name OUT ends)")
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help="the file to write")
    inputs.add_file(parser)


def run(arguments: argparse.Namespace) -> Exit:
    target = arguments.to or Path(arguments.output).suffix[1:].lower()
    if target not in TARGETS:
        raise CutwrightError(f"say what to write with --to: {', '.join(TARGETS)}")
    common.check_outputs([arguments.file], arguments.output)
    model = inputs.load_model(arguments, arguments.file)
    with StatusLine(f"writing {arguments.output}"):
        model.export(arguments.output, target)
    return Exit.DONE
