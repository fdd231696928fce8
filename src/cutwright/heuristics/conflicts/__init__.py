"""The search over independent sets: every move keeps the conflicts."""

from cutwright.heuristics.conflicts.search import solve

__all__ = ["solve"]
