"""A board's UDP socket. The real one is its slot's, and outlasts its resets."""

import errno

import network
import wiring
from usocket import AF_INET, SOCK_DGRAM, getaddrinfo  # noqa: F401


class socket:
    def __init__(self, family, kind):
        self._slot = wiring.slot

    def _nothing_to_do(self, *_):
        pass

    setblocking = bind = close = _nothing_to_do

    def recvfrom(self, size):
        slot = self._slot
        if not network.carries():
            raise OSError(errno.EAGAIN)
        return slot.datagram[:size], slot.sender

    def sendto(self, data, address):
        slot = self._slot
        # The pins were set before the answer was made, so the rig must hear of them first.
        wiring.flush()
        if slot.tapped:
            wiring.report(slot.number, "sent", data.hex())
        else:
            slot.socket.sendto(data, address)
