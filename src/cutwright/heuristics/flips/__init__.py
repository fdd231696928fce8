"""The search without constraints, whose move is the flip of one vertex."""
