"""Heuristics: the default search, and the published algorithms."""
