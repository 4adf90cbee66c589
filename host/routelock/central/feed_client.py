"""A gateway's end of the feed: a mirror of the published values, and a way to ask."""

import json
import socket
import time
from itertools import count
from typing import Any

from micropython_oc.link import TIMEOUT_MS

from . import feed
from .alarms import AlarmList
from .feed import FeedAddress, Message, Update
from .status import ACTIVE, UNKNOWN, Key, Value

SILENCE_S = 2 * TIMEOUT_MS / 1000
_RETRY_S = 0.2


class FeedClient:
    """Never blocks for long, and reconnects by itself. While the controller is silent, all is unknown.

    Of two controllers on this machine it hears both, and follows the one that last became active.
    """

    def __init__(self, address: FeedAddress) -> None:
        self._lines = [_Line(address, port) for port in (address.port, *address.other_ports)]
        self._line = self._lines[0]
        self._tags = count(1)
        self.live = False
        self.values: dict[Key, Value] = {}
        self.alarms = AlarmList()
        """As last heard, even while the controller is silent."""
        self.answers: dict[int, Any] = {}
        """By tag. Whoever asked takes the answer out."""

    @property
    def port(self) -> int:
        """Of the controller that it follows."""
        return self._line.port

    @property
    def connected(self) -> bool:
        """It may be `live` and not connected, for the moment that a standby needs to take over."""
        return self.live and self._line.socket is not None

    def updates(self) -> list[Update]:
        """Those that have come since the last call."""
        updates = []
        for line in sorted(self._lines, key=lambda line: line is not self._line):
            for message in line.read():
                if "tag" in message:
                    self.answers[message["tag"]] = message["answer"]
                elif self._follows(line, update := feed.update_of(message)):
                    if update.snapshot:
                        self.alarms = AlarmList({alarm.id: alarm for alarm in update.alarms})
                    self.alarms.follow(update.events, update.time)
                    self.values |= update.values
                    self.live = True
                    updates.append(update)
        # A standby takes over well within the silence, so a controller's end need not be told at once.
        if self.live and (self._line.silent or not any(line.socket for line in self._lines)):
            self._line.close()  # The next connection begins with a snapshot.
            self.live = False
            self.values |= {key: UNKNOWN[key.group][key.field] for key in self.values}
            updates.append(Update(time.time(), 0, dict(self.values), [], live=False))
        return updates

    def ask(self, request: Message, answered: bool = True) -> int | None:
        """Send a request, and return the tag that its answer will have. None if it could not be sent."""
        if not (self.live and self._line.socket):
            return None
        tag = next(self._tags) if answered else None
        # The machine's monotonic clock is the same in every process.
        request = {**request, "tag": tag, "expires": time.monotonic() + SILENCE_S}
        try:
            self._line.socket.sendall(feed.encode(request))
        except OSError:
            self._line.close()
            return None
        return tag

    def close(self) -> None:
        for line in self._lines:
            line.close()

    def _follows(self, line: "_Line", update: Update) -> bool:
        line.active = bool(update.values.get(ACTIVE, line.active))
        if line is self._line:
            return True
        if update.snapshot and (line.active or not self.live):
            self._line = line
        elif line.socket and (not self.live or line.active > self._line.active):
            line.close()  # For the snapshot with which it can be followed.
        return line is self._line


class _Line:
    """The connection to one controller."""

    def __init__(self, address: FeedAddress, port: int) -> None:
        self._address = address
        self.port = port
        self.socket: socket.socket | None = None
        self.active = False
        self._received = bytearray()
        self._heard_at = self._tried_at = float("-inf")

    @property
    def silent(self) -> bool:
        return time.monotonic() - self._heard_at > SILENCE_S

    def close(self) -> None:
        if self.socket:
            self.socket.close()
        self.socket = None
        self._received.clear()

    def read(self) -> list[Message]:
        """A controller's last words count, even if it has died since."""
        ended = True
        try:
            if self.socket is None:
                self._connect()
            while self.socket and (data := self.socket.recv(2**20)):
                self._received += data
                self._heard_at = time.monotonic()
        except BlockingIOError:
            ended = False
        except OSError:
            pass
        *lines, self._received = self._received.split(b"\n")
        if ended:
            self.close()
        return [json.loads(line) for line in lines]

    def _connect(self) -> None:
        if time.monotonic() - self._tried_at >= _RETRY_S:
            self._tried_at = time.monotonic()
            self.socket = socket.create_connection((self._address.host, self.port), _RETRY_S)
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.socket.sendall(self._address.token.encode() + b"\n")
            self.socket.setblocking(False)
