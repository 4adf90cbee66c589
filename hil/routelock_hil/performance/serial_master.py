"""A client for the Modbus RTU server, at the other end of a pty."""

import os
import struct
from contextlib import suppress

from routelock.gateways.modbus.rtu import Frame

_POLL_MS = 200
_UNIT, _READ_INPUTS = 1, 2
_REQUEST = bytes(Frame(_UNIT, struct.pack(">BHH", _READ_INPUTS, 0, 1)))


class SerialMaster:
    def __init__(self) -> None:
        self._near, self._far = os.openpty()
        os.set_blocking(self._near, False)
        self.line = f"{os.ttyname(self._far)},19200,8N1"
        """For `--modbus-rtu`. A pty takes no parity."""
        self.answers = 0
        self._ask_at = 0

    def attend(self, now: int) -> None:
        if now >= self._ask_at:
            self._ask_at = now + _POLL_MS
            with suppress(BlockingIOError):
                self.answers += os.read(self._near, 4096).startswith(bytes([_UNIT, _READ_INPUTS]))
            with suppress(BlockingIOError):
                os.write(self._near, _REQUEST)

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)
