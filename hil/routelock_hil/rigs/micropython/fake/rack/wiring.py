"""For a rack: what `../wiring.py` is to one board, for whichever board has its turn.

This folder comes first on MICROPYPATH, so the fake chip and its drivers find this module in that one's place.
A message is JSON: a board's number, a name, then its arguments. Those to the rig are lines. Those from it follow
their length, since MicroPython reads a line a byte at a time.
"""

import json

import uos

rack = json.loads(uos.getenv("ROUTELOCK_RACK"))
line = open(rack["line"], "r+b")  # noqa: SIM115 - it is open for as long as the rack runs

slot = levels = state = pins = None
setup = rack["chip"]


class Waiting(BaseException):
    """The firmware has come to a wait, so its turn is over."""


def turn_to(board):
    global slot, setup, levels, state, pins
    slot, setup, levels, state, pins = board, board.setup, board.levels, board.state, board.pins


def tell(name, *arguments):
    """The rig needs only the wired outputs. The rack keeps the watchdog."""
    if name == "fed":
        slot.watchdog_ms = arguments[0]
    elif name == "output" and arguments[0] in slot.outputs:
        slot.switched = True


def report(*message):
    line.write(json.dumps(message) + "\n")


def flush():
    """Pins that were set in one go reach the rig together."""
    if slot.switched:
        slot.switched = False
        report(slot.number, "outputs", [(pin, pins[pin].level) for pin in slot.outputs if pin in pins])


def keep_up():
    """The rack brings the inputs up to date between turns."""
