"""The default search for problems with limits: a memetic algorithm of multilevel cycles."""

from cutwright.heuristics.limits.search import solve

__all__ = ["solve"]
