"""Modules that are imported when first used, because Numba or a solver comes with them."""

import importlib
from functools import cache
from types import ModuleType

from cutwright.support import clock


@cache
def load(name: str) -> ModuleType:
    """A module of this package, such as "exact.sdp", imported off the clock."""
    with clock.paused():
        return importlib.import_module(f"cutwright.{name}")
