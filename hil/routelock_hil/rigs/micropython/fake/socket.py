"""A board's UDP socket. Whatever it binds, it is on loopback, at the port that the rig chose."""

import errno

import network
import usocket
import wiring
from usocket import AF_INET, SOCK_DGRAM, getaddrinfo  # noqa: F401


class socket:
    def __init__(self, family, kind):
        self.real = usocket.socket(family, kind)
        self.real.setsockopt(usocket.SOL_SOCKET, usocket.SO_REUSEADDR, 1)
        self.setblocking = self.real.setblocking
        self.close = self.real.close

    def bind(self, address):
        asked, given = wiring.setup["second_udp_ports"]
        second = bytes(address) == bytes(getaddrinfo("0.0.0.0", asked)[0][-1])
        self._which = network.SECOND if second else ""
        self.real.bind(getaddrinfo("127.0.0.1", given if second else wiring.setup["udp_port"])[0][-1])

    def recvfrom(self, size):
        received = self.real.recvfrom(size)
        if not network.carries(self._which):
            raise OSError(errno.EAGAIN)
        return received

    def sendto(self, data, address):
        # The pins were set before the answer was made, so the rig must hear of them first.
        wiring.flush()
        if wiring.state["send_error"]:
            raise OSError(wiring.state["send_error"])
        return self.real.sendto(data, address)
