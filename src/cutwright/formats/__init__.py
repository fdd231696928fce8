"""Bytes to and from plain data: graphs, QUBOs, statements, solutions and checkpoints."""
