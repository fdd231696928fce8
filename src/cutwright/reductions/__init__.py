"""Exact reductions: each shrinks a Problem and lifts a cut back."""

from cutwright.reductions.blocks import Blocks, split
from cutwright.reductions.elimination import Reduction, reduce

__all__ = ["Blocks", "Reduction", "reduce", "split"]
