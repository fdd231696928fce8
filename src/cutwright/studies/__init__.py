"""Verbs that are built on `solve`."""
