"""Searches that swap the places of two items, or rearrange a tour."""
