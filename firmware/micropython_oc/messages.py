"""What frames carry. In every byte of state, zero is the safe value.

A command has one byte for each signal, two for each point, then one for each relay and each crossing. A
status has a heading, then two bytes for each signal and each point, and one for each section, contact and
crossing. Objects are in the configuration's order.
"""

import struct

from .link import CAUSES

# A signal's command is a pattern of these. No lamp at all means stop.
YELLOW = 0x01
GREEN = 0x02
LOWER_YELLOW = 0x04
WHITE = 0x08
FLASHING = 0x10
PATTERN = 0x1F
STOP = 0

# A signal's first status byte is the pattern that it shows, and these.
LIT = 0x20  # What it shows is proved to be alight.
OBEYING = 0x40  # It has not fallen to stop by its own decision.
# The second is the lamps with no known fault: the four above, and the red or blue.
STOP_LAMP = 0x10
ALL_LAMPS = 0x1F

# A point's command is a throw's number, then where to. Its status is the last number seen, then these.
PLUS = 0x01
MINUS = 0x02
AT_REST = 0x04
REMOTE = 0x08  # It is not on local control.

# A section's status.
CLEAR = 0x01

# A relay's command, a contact's status, and a crossing's command: the road may open.
ON = 0x01

# A crossing's status.
CLOSED = 0x01
OPENED = 0x02

# The heading: flags, then one diagnostic's index and value. Diagnostics take turns, and decide nothing.
HEADING = ">BBI"
HEADING_SIZE = struct.calcsize(HEADING)
READY = 0x01  # The board's own end of the link is up, and its inputs have settled.
CLAIMABLE = 0x02  # Its firmware knows claims and second paths.
DIAGNOSTICS = CAUSES + ("lost", "timeouts", "send_errors", "boots", "reset_cause", "worst_loop_us")


def command_size(signals: int, points: int, others: int = 0) -> int:
    return signals + 2 * points + others


def status_size(signals: int, points: int, others: int) -> int:
    return HEADING_SIZE + 2 * signals + 2 * points + others
