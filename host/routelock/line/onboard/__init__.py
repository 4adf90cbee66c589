"""The onboard unit: modules that talk over two CAN buses, and the supervisor that works the brake."""

from .braking import Braking, Limit
from .chainage import Survey
from .interface import Alarm, Authority, Cause, Inputs, Outputs, Settings
from .unit import MODULES, Unit

__all__ = [
    "MODULES",
    "Alarm",
    "Authority",
    "Braking",
    "Cause",
    "Inputs",
    "Limit",
    "Outputs",
    "Settings",
    "Survey",
    "Unit",
]
