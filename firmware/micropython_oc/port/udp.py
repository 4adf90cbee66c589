"""Frames over Ethernet or Wi-Fi. The board speaks only when spoken to, so it needs no host address."""

import select
import socket

import network

from ..config import ConfigError
from ..frame import MAX_SIZE
from . import chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A restart takes the cable or the radio down for seconds, so only every so many recoveries make one.
_RECOVERIES_PER_RESTART = 6


class Udp:
    def __init__(self, settings: "dict[str, Any]", poller: "select.poll", alone: bool) -> None:
        """Unless it is `alone`, the board has another path, and goes on whatever this one's driver raises."""
        self._settings = settings
        self._poller = poller
        self._alone = alone
        self._interface: Any = None
        self._sender: Any = None
        self._recoveries = 0
        self.socket: Any = None
        self.recover(True)

    def receive(self) -> bytes:
        """One datagram. It is empty after an error, and the core counts it with the other bad lengths."""
        try:
            # One byte more than a frame can have, so that a longer datagram is not cut to fit.
            datagram, self._sender = self.socket.recvfrom(MAX_SIZE + 1)
        except OSError:
            return b""
        return datagram  # type: ignore[no-any-return, unused-ignore]

    def answer(self, frame: bytes) -> bool:
        """Send to where the last datagram came from. False if the network stack would not take it."""
        try:
            self.socket.sendto(frame, self._sender)
        except OSError:
            return False
        return True

    def recover(self, may_block: bool) -> None:
        """For a long silence. A driver may say "connected" with no cable, so that is never believed."""
        try:
            if self.socket:
                self._poller.unregister(self.socket)
                closing, self.socket = self.socket, None
                closing.close()
            if may_block:
                self._restart()
            elif self._interface and not self._interface.isconnected():
                self._join()
            self._open()
        except OSError:
            if self._alone:
                raise

    def _restart(self) -> None:
        interface = self._interface
        if interface is None:
            # Made once and kept: initialising Ethernet a second time can lose it until a hard reset.
            interface = self._interface = _interface(self._settings)
        else:
            self._recoveries += 1
            if self._recoveries % _RECOVERIES_PER_RESTART == 0:
                interface.active(False)
            if interface.active() and interface.isconnected():
                return
        if not interface.active():  # An ESP32's stays active through a soft reset.
            interface.active(True)
        interface.ifconfig(tuple(self._settings["ifconfig"]))
        self._join()

    def _join(self) -> None:
        """This only asks: the radio joins in the background."""
        interface, settings = self._interface, self._settings
        if settings["link"] == "wifi":
            # A radio that dozes answers hundreds of milliseconds late.
            interface.config(pm=network.WLAN.PM_NONE)
            try:
                interface.disconnect()
                interface.connect(settings["ssid"], settings["password"])
            except OSError:  # An ESP32 refuses while it is still trying. The next recovery asks again.
                pass

    def _open(self) -> None:
        opened = self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._poller.register(opened, select.POLLIN)
        opened.setblocking(False)
        opened.bind(socket.getaddrinfo("0.0.0.0", self._settings["udp_port"])[0][-1])


def _interface(settings: "dict[str, Any]") -> "Any":
    try:
        if settings["link"] == "wifi":
            return network.WLAN(network.WLAN.IF_STA)
        return chip.ethernet(settings["driver"])
    except AttributeError:
        raise ConfigError("this MicroPython image has no %s driver" % settings["link"]) from None
