"""Penalties fitted to an annealer by trial, and the repair of its samples."""
