"""The search for the fewest colours: each colouring that is found starts one with a colour less."""

import math
from collections.abc import Iterator

import numpy as np

from cutwright.core.links import Links
from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import SLICE, Walker, walk
from cutwright.heuristics.choices.classes import first_fit
from cutwright.heuristics.choices.fields import Landscape
from cutwright.heuristics.choices.free import FreeChooser
from cutwright.reductions.structure.palette import Palette
from cutwright.support.arrays import Array, Cut


class Reducer(Walker):
    def __init__(self, run: Run[RowProblem], thread: int, palette: Palette):
        super().__init__(run, thread, np.zeros(run.problem.n, np.bool_))
        self.run, self.thread, self.palette = run, thread, palette
        graph = Links.of(palette.colouring.shared.graph)
        self.colours, self.count = (
            first_fit(graph, np.argsort(np.diff(graph.start))[::-1]),
            math.inf,
        )
        self._take(self.colours)

    def welcome(self, point: Cut) -> None:
        self._take(self.palette.colouring.labels(point))

    def steps(self) -> Iterator[float]:
        while self.count > 2:
            count = self.count
            found = self.palette.first(min(int(count) - 1, len(self.palette.switches)))
            chooser = FreeChooser(self.run, self.thread, found, Landscape.of(found))
            kept = self.colours < found.options
            chooser.welcome(found.point(np.where(kept, self.colours, chooser.random())))
            steps = chooser.steps()
            while self.count == count:
                chooser.left = self.left
                seconds = next(steps)
                if chooser.best is not None:
                    self._take(found.labels(chooser.best))
                yield seconds
        while True:  # a graph with an edge needs two colours
            yield SLICE

    def _take(self, labels: Array) -> None:
        """Note a proper colouring, with its largest classes first."""
        sizes = np.bincount(labels)
        if (count := np.count_nonzero(sizes)) < self.count:
            self.count = int(count)
            self.colours = np.argsort(np.argsort(-sizes, kind="stable"))[labels]
            if count <= len(self.palette.switches):
                self.keep(-self.count, self.palette.point(self.colours))


def solve(run: Run[RowProblem], structure: Palette, exchange: Exchange | None = None) -> None:
    walk(run, [Reducer(run, thread, structure) for thread in range(run.threads)], exchange)
