"""Constraints as penalties: an energy without constraints, whose ground states are optimal."""
