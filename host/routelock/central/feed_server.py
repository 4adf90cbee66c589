"""The control process's end of the feed. It never blocks: a gateway that cannot keep up is dropped."""

import hmac
import json
import selectors
import socket
from collections.abc import Callable

from . import feed
from .feed import FeedAddress, Message

MAX_GATEWAYS = 32
MAX_BACKLOG_BYTES = 8 * 2**20
MAX_REQUEST_BYTES = 4096
MAX_CYCLES_TO_GREET = 100


class Gateway:
    """One connection."""

    def __init__(self, connection: socket.socket, selector: selectors.BaseSelector) -> None:
        self._selector = selector
        selector.register(connection, selectors.EVENT_READ, self)
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = connection
        self._received = b""
        self._backlog = bytearray()
        self.trusted = False
        self.open = True
        self.cycles = 0

    def lines(self) -> list[bytes]:
        """What has arrived in full. One read a cycle bounds the work that a gateway can cause."""
        try:
            data = self._socket.recv(MAX_REQUEST_BYTES)
        except BlockingIOError:
            return []
        except OSError:
            data = b""
        *lines, self._received = (self._received + data).split(b"\n")
        if not data or len(self._received) > MAX_REQUEST_BYTES:
            self.close()
        return lines

    def queue(self, data: bytes) -> None:
        self._backlog += data

    def flush(self) -> None:
        try:
            del self._backlog[: self._socket.send(self._backlog)]
        except BlockingIOError:
            pass
        except OSError:
            self.close()
        if len(self._backlog) > MAX_BACKLOG_BYTES:
            self.close()

    def close(self) -> None:
        if self.open:
            self._selector.unregister(self._socket)
        self.open = False
        self._socket.close()


class FeedServer:
    def __init__(self, address: FeedAddress, snapshot: Callable[[], Message]) -> None:
        self._token = address.token.encode()
        self._snapshot = snapshot
        self._listener = socket.create_server((address.host, address.port))
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]
        self._gateways: list[Gateway] = []
        # One question to the system in each cycle is far cheaper than a failed read of each socket.
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ, self)

    def requests(self) -> list[tuple[Gateway, Message]]:
        readable = {key.data for key, _ in self._selector.select(0)}
        if self in readable:
            readable.add(self._accept())
        requests = []
        for gateway in self._gateways:
            gateway.cycles += 1
            for line in gateway.lines() if gateway in readable else ():
                if not gateway.open:
                    break
                if not gateway.trusted:
                    self._greet(gateway, line)
                    continue
                try:
                    requests.append((gateway, dict(json.loads(line))))
                except (ValueError, TypeError, RecursionError):
                    gateway.close()
            if not gateway.trusted and gateway.cycles > MAX_CYCLES_TO_GREET:
                gateway.close()
        return requests

    def publish(self, message: Message) -> None:
        data = feed.encode(message)
        for gateway in self._gateways:
            if gateway.trusted:
                gateway.queue(data)

    def flush(self) -> None:
        for gateway in self._gateways:
            if gateway.open and gateway.trusted:
                gateway.flush()
        self._gateways = [gateway for gateway in self._gateways if gateway.open]

    def _accept(self) -> Gateway | None:
        try:
            connection, _ = self._listener.accept()
        except OSError:
            return None
        if len(self._gateways) >= MAX_GATEWAYS:
            connection.close()
            return None
        self._gateways.append(Gateway(connection, self._selector))
        return self._gateways[-1]

    def _greet(self, gateway: Gateway, token: bytes) -> None:
        if hmac.compare_digest(token, self._token):
            gateway.trusted = True
            gateway.queue(feed.encode(self._snapshot()))
        else:
            gateway.close()
