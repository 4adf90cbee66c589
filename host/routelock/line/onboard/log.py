"""The frames that a process has seen, in a standard format."""

from pathlib import Path

import can

from ...reading import InputError

SUFFIXES = (".log", ".asc", ".blf")
"""Those of python-can's formats that keep the two buses apart: candump's, and Vector's two."""


class Log:
    """A disk that fails ends the log, and never the supervision."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in SUFFIXES:
            fix = f"End its name with one of {', '.join(SUFFIXES)}."
            raise InputError.of("a CAN log's format is not known from this name", fix, str(path))
        try:
            self._writer = can.Logger(path)
        except OSError as error:
            fix = "Give a file in a folder that you can write to."
            raise InputError.of(f"cannot write the log: {error.strerror}", fix, str(path)) from None
        self.failure: OSError | None = None

    def write(self, now: int, bus: int, message: can.Message) -> None:
        if self.failure is None:
            message.timestamp, message.channel = now / 1000, bus
            try:
                self._writer.on_message_received(message)
            except OSError as error:
                self.failure = error

    def close(self) -> None:
        try:
            self._writer.stop()
        except OSError as error:
            self.failure = self.failure or error
