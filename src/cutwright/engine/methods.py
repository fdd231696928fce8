"""The table of methods. Each is imported only when it is used."""

import importlib
from collections.abc import Callable
from typing import Any

from cutwright.core.run import Run
from cutwright.support import clock
from cutwright.support.errors import CutwrightError

METHODS = {
    "auto": "engine.auto",
    "search": "heuristics.flips.search",
    "exact": "engine.dispatch",
    "scip": "exact.scip",
    "highs": "exact.highs",
    "sdp": "exact.sdp",
    "pts": "heuristics.published.pts",
    "macut": "heuristics.published.macut",
    "genetic": "heuristics.published.genetic",
    "tabu": "heuristics.published.tabu",
    "slsqp": "heuristics.published.slsqp",
    "c-grasp": "heuristics.published.c_grasp",
    "grasp": "heuristics.published.grasp",
    "two-exchange": "heuristics.published.two_exchange",
    "rank-two": "heuristics.published.rank_two",
    "goemans-williamson": "heuristics.published.goemans_williamson",
    "sahni-gonzalez": "heuristics.published.sahni_gonzalez",
    "edge-contraction": "heuristics.published.edge_contraction",
}
"""Name, and the module whose `solve(run)` is the method."""


def find_method(method: Any) -> tuple[str, Callable[[Run], None], Any]:
    """The name, function and parameters for a name or a parameter object (which has a `name`)."""
    name = method if isinstance(method, str) else getattr(method, "name", None)
    if name not in METHODS or isinstance(method, type):
        raise CutwrightError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    with clock.paused():
        module = importlib.import_module(f"cutwright.{METHODS[name]}")
    return name, module.solve, None if isinstance(method, str) else method
