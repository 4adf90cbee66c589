"""One of the two buses, on any python-can interface. Once it is open, nothing that it does raises or blocks."""

from contextlib import suppress
from uuid import uuid4

import can
from can.util import cast_from_string

from ...reading import InputError, hints
from ...reading.problems import quoted

MAX_FRAMES = 2_000
"""In one step: more than a bus of 1 Mbit/s carries in full frames."""

_SEND_TIMEOUT = 0.01
_GARBLED = (ValueError, IndexError)
"""What a serial interface raises for a line that it cannot parse."""


class Outgoing(can.Message):
    """A plain data frame. The virtual bus copies each one, and the general way would be a third of the unit's time."""

    __slots__ = ()

    def __deepcopy__(self, memo: object) -> can.Message:
        return can.Message(arbitration_id=self.arbitration_id, is_extended_id=False, data=self.data.copy())


class Connection:
    def __init__(self, bus: can.BusABC, echoes: bool = False) -> None:
        self.echoes = echoes
        """Whether the interface hands back what is sent on it."""
        self._bus = bus
        self._sent = 0

    def send(self, message: can.Message) -> bool:
        try:
            self._bus.send(message, _SEND_TIMEOUT)
        except (can.CanError, OSError):
            return False  # The receivers find out, and they are the ones to act.
        self._sent += 1
        return True

    def receive(self) -> list[can.Message]:
        """All that has come. Nothing if it cannot all be read, since frames from a backlog are late but look sound."""
        # A serial adapter may acknowledge each frame sent, and python-can reads that as an empty bus.
        blanks, self._sent = 0 if self.echoes else self._sent, 0
        messages: list[can.Message] = []
        for _ in range(MAX_FRAMES):
            try:
                message = self._bus.recv(0)
            except _GARBLED:
                continue
            except (can.CanError, OSError):
                return messages
            if message is not None:
                messages.append(message)
            elif (blanks := blanks - 1) < 0:
                return messages
        return []

    def close(self) -> None:
        with suppress(can.CanError, OSError):
            self._bus.shutdown()


def connect(address: str | None = None) -> Connection:
    """`INTERFACE:CHANNEL`, then any `,OPTION=VALUE` of that interface. By default, a virtual bus of its own."""
    head, *settings = (address or f"virtual:{uuid4().hex}").split(",")
    interface, _, channel = head.partition(":")
    if interface not in can.VALID_INTERFACES:
        fix = hints.suggest(interface, sorted(can.VALID_INTERFACES))
        raise InputError.of(f"python-can has no interface {quoted(interface)}", fix)
    if not channel or not all("=" in setting for setting in settings):
        fix = "Write INTERFACE:CHANNEL and any options, as in slcan:/dev/ttyACM0,bitrate=250000."
        raise InputError.of(f"{quoted(address or '')} is not a bus", fix)
    options = {name: cast_from_string(value) for name, _, value in (each.partition("=") for each in settings)}
    if interface == "virtual":
        options.setdefault("receive_own_messages", True)
    try:
        bus = can.Bus(channel, interface, None, True, **options)
    except Exception as error:  # Each maker's driver has its own.
        reason = str(error.__cause__ or error).rstrip(".") or type(error).__name__
        fix = "Check the channel, its options and the interface's driver."
        raise InputError.of(f"cannot open the bus {quoted(head)}: {reason}", fix) from None
    return Connection(bus, echoes=bool(options.get("receive_own_messages")))
