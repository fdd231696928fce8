"""What the semidefinite bound hands over as its evidence."""

from typing import NamedTuple

from cutwright.support.arrays import Floats


class Dual(NamedTuple):
    """A certificate in the terms of a problem's `SpinForm`."""

    bound: float
    diagonal: Floats
    multipliers: Floats
