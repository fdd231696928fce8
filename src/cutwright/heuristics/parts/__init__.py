"""Searches for a cut into three parts or more that move a vertex at a time."""
