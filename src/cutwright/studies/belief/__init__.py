"""Questions about all belief levels at once, for models with uncertain weights."""

from cutwright.studies.belief.parametric import profile
from cutwright.studies.belief.pieces import Piece, Profile
from cutwright.studies.belief.reverse import HighestBelief, highest_belief

__all__ = ["HighestBelief", "Piece", "Profile", "highest_belief", "profile"]
