"""Cab signalling: the codes, which track carries which, and their way through the rails."""

from .codes import KMH, Category, Light, turnout_speed
from .coding import CabCodes
from .receiver import Receiver
from .transmitter import Transmitter

__all__ = ["KMH", "CabCodes", "Category", "Light", "Receiver", "Transmitter", "turnout_speed"]
