"""Branch and cut for sparse graphs: edge variables in SCIP, under odd-cycle inequalities."""

from cutwright.exact.odd_cycles.branch_and_cut import attempt, solve

__all__ = ["attempt", "solve"]
