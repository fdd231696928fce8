"""Models for outside solvers, as Pyomo and dimod objects or files, and their answers back."""

from cutwright.formulations.catalogue import FORMULATIONS, to_pyomo
from cutwright.formulations.decoding import Decoded, decode
from cutwright.formulations.dimod_models import penalty_table, to_bqm, to_cqm
from cutwright.formulations.exporting import EXPORTS, export

__all__ = [
    "EXPORTS",
    "FORMULATIONS",
    "Decoded",
    "decode",
    "export",
    "penalty_table",
    "to_bqm",
    "to_cqm",
    "to_pyomo",
]
