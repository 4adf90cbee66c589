"""The radio block: a centre that gives movement authorities, and the train's end of its link."""

from .centre import BlockCentre
from .messages import MovementAuthority, Report, Whereabouts
from .session import TrainEnd

__all__ = ["BlockCentre", "MovementAuthority", "Report", "TrainEnd", "Whereabouts"]
