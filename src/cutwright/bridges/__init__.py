"""Cutwright as a solver for other libraries."""
