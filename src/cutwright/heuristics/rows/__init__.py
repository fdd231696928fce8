"""The search for any rows: annealing with chains of repairs, under weights on the broken rows."""

from cutwright.heuristics.rows.search import solve

__all__ = ["solve"]
