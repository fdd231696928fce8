"""Bounds and provers."""
