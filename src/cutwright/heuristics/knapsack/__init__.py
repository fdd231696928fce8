"""The search under a few cardinality or knapsack rows."""

from cutwright.heuristics.knapsack.search import solve

__all__ = ["solve"]
