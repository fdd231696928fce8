"""Start-up and search, side by side with another checkout: python benchmarks/startup.py OTHER

Each measurement is a fresh process, and the two checkouts take turns. It takes about three
minutes once both have compiled their kernels.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from common import data_folder, header, row

HERE = Path(__file__).resolve().parents[1]

STARTS = {
    "python alone": ["-c", "pass"],
    "import cutwright": ["-c", "import cutwright"],
    "import, and build a model": ["-c", "import cutwright as c; c.MaxCut(c.Graph([(1, 2)]))"],
    "cutwright --help": ["-m", "cutwright", "--help"],
}

SEARCHES = {
    "gset/G1.txt": 300,
    "gset/G22.txt": 200,
    "gset/G35.txt": 200,
    "gset/G55.txt": 100,
    "gset/G81.txt": 30,
    "partition/add20.graph": 30,
    "partition/3elt.mtx": 30,
    "partition/4elt.graph": 30,
}
"""A G-set graph is cut maximally and any other bisected; the iterations that take about 1 s."""

SEARCH = """
import json, sys
import cutwright as cw

path, bisect, iterations, seconds, seeds = json.loads(sys.argv[1])
graph = cw.read(path)
model = cw.MinCut(graph).subject_to(cw.Bisection()) if bisect else cw.MaxCut(graph)
cw.solve(model, "search", iterations=2, seed=0, threads=1)  # loads the kernels
runs = [
    [cw.solve(model, "search", seed=seed, threads=1, **limit) for seed in range(1, seeds + 1)]
    for limit in ({"time_limit": seconds}, {"iterations": iterations})
]
print(json.dumps([[(result.value, result.seconds) for result in some] for some in runs]))
"""


def python(checkout, *arguments):
    """What Python prints with the checkout's source on its path, and the seconds that it took."""
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-P", *arguments], env=environment, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{checkout} failed:\n{done.stderr}")
    return done.stdout, time.perf_counter() - began


def time_starts(checkouts, repeats):
    header("median milliseconds", "here", "other")
    for name, arguments in STARTS.items():
        turns = [[python(each, *arguments)[1] for each in checkouts] for _ in range(repeats + 1)]
        row(name, *(round(1000 * statistics.median(own[1:])) for own in zip(*turns, strict=True)))


def time_searches(checkouts, names, seconds, seeds):
    columns = f"value in {seconds:g} s", "value after the iterations", "their seconds"
    header("means", *(f"{column}, {who}" for column in columns for who in ("here", "other")))
    for name in names:
        task = [str(data_folder() / name), not name.startswith("gset"), SEARCHES[name]]
        task = json.dumps([*task, seconds, seeds])
        means = [_means(json.loads(python(each, "-c", SEARCH, task)[0])) for each in checkouts]
        row(Path(name).stem, *(cell for pair in zip(*means, strict=True) for cell in pair))


def _means(runs):
    (timed, _), (counted, seconds) = (zip(*some, strict=True) for some in runs)
    return [round(statistics.fmean(numbers), 2) for numbers in (timed, counted, seconds)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder of the other checkout")
    parser.add_argument("--repeats", type=int, default=9, help="of each start")
    parser.add_argument("--seconds", type=float, default=1.0, help="of each timed search")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--instances", nargs="*", choices=SEARCHES, default=SEARCHES)
    arguments = parser.parse_args()
    if not (arguments.other / "src" / "cutwright").is_dir():
        parser.error(f"{arguments.other} has no src/cutwright")
    checkouts = HERE, arguments.other.resolve()
    time_starts(checkouts, arguments.repeats)
    print()
    time_searches(checkouts, arguments.instances, arguments.seconds, arguments.seeds)


if __name__ == "__main__":
    main()
