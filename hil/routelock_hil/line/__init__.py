"""The loop from the interlocking to equipped trains: block centre, radio, cab codes and onboard units."""

from .cab import Cab
from .line import Line
from .log import Log

__all__ = ["Cab", "Line", "Log"]
