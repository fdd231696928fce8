"""Upper bounds that need no branching."""
