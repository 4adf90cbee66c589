"""The station file, and the checked layout that it describes."""

from .hardware import BoardSpec
from .load import load_station, parse_station
from .model import (
    BUFFER,
    LINE,
    Diamond,
    Element,
    LevelCrossing,
    Point,
    Position,
    Signal,
    SignalKind,
    Station,
    Timers,
    Track,
)
from .radio_block_model import BlockMode, RadioBlock
from .user_logic_model import UserLogic

__all__ = [
    "BUFFER",
    "LINE",
    "BlockMode",
    "BoardSpec",
    "Diamond",
    "Element",
    "LevelCrossing",
    "Point",
    "Position",
    "RadioBlock",
    "Signal",
    "SignalKind",
    "Station",
    "Timers",
    "Track",
    "UserLogic",
    "load_station",
    "parse_station",
]
