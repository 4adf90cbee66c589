"""The simulated railway. It knows the layout and its own true state, and nothing of routes or logic."""

from .devices import PointMachine, TrackCircuit
from .equipped import EquippedTrain
from .lamps import SignalHead
from .plant import Plant
from .train import Authority, Train

__all__ = ["Authority", "EquippedTrain", "Plant", "PointMachine", "SignalHead", "TrackCircuit", "Train"]
