"""Biq Mac's `.sparse` QUBO: minimise xᵀQx, with Q symmetric and one triangle listed.

The layout is G-set's, so only the name tells them apart. An off-diagonal entry counts twice.
"""

import numpy as np

from cutwright.formats import gset
from cutwright.formats.entries import Entries
from cutwright.formats.source import Source
from cutwright.formats.square import qubo_of
from cutwright.modelling.qubo_terms import QuboTerms


def recognise(source: Source) -> bool:
    return source.suffix == ".sparse"


def read(source: Source) -> QuboTerms:
    labels, (u, v, w) = gset.read_body(source)
    return qubo_of(source, Entries(u, v, np.where(u == v, w, 2 * w)), labels)
