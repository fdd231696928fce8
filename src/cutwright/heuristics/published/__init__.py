"""Algorithms from the literature, as published: one module each, and the steps they share."""
