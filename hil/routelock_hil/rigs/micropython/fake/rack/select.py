"""A `poll` that never waits. It gives a board the datagram that its turn is for, and then ends the turn."""

import wiring
from uselect import POLLIN


class poll:
    def __init__(self):
        self._events = []

    def register(self, stream, events):
        if hasattr(stream, "recvfrom"):  # A board in a rack has nothing on its console.
            self._events = [(stream, POLLIN)]

    def unregister(self, stream):
        self._events = []

    def poll(self, timeout):
        slot = wiring.slot
        if not timeout:
            return ()
        if not slot.woken:
            raise wiring.Waiting
        slot.woken = False
        return self._events if slot.datagram is not None else ()
