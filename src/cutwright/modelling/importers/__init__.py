"""Models that were written elsewhere, as `Statement`s."""
