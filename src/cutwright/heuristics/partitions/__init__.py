"""Balanced cuts into many parts, by multilevel cycles."""
