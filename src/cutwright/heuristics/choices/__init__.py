"""Searches that move an item from one of its options to another."""
