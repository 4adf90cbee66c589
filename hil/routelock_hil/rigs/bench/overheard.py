"""Boards whose pins no tester sees, so that their frames are all that is known of them."""

import time
from collections.abc import Callable

from micropython_oc import frame, messages
from micropython_oc.link import TIMEOUT_MS
from routelock.boards import Board

from ..board_set import BoardSet
from .holding import Setup
from .relay import Relay
from .status import Orders, Status, payload_sizes


class Overheard(BoardSet):
    """This checks no MAC. The control process does its own checking."""

    def __init__(self, setup: Setup, ask: Callable[[str], None]) -> None:
        self.off: set[str] = set()
        self._ask = ask
        self._station = setup.design.station
        self._boards: dict[int, Board] = {board.id: board for board in setup.design.boards.values()}
        self._frames: dict[tuple[int, int], tuple[bytes, float]] = {}
        self.keys = setup.keys
        self._relays = [Relay(path, self._overhear) for path in (setup.addresses, setup.second_addresses)]
        self.addresses, self.second_addresses = (relay.addresses for relay in self._relays)

    def serve(self, seconds: float) -> None:
        time.sleep(seconds)

    def power(self, board: str, on: bool) -> None:
        self._ask(f"Switch board {board} {'on' if on else 'off'}")
        (self.off.discard if on else self.off.add)(board)

    def close(self) -> None:
        for relay in self._relays:
            relay.close()

    def read(self) -> tuple[Status, Orders]:
        """What the boards have lately reported, and what those whose links are up have been told."""
        status, orders = Status(), Orders()
        for number, board in self._boards.items():
            if state := self._lately(number, frame.STATUS):
                status.add(self._station, board, state[messages.HEADING_SIZE :])
                if state[0] & messages.READY and (command := self._lately(number, frame.COMMAND)):
                    orders.add(board, command)
        return status, orders

    def _lately(self, board: int, kind: int) -> bytes:
        payload, at = self._frames.get((board, kind), (b"", 0))
        return payload if time.monotonic() - at < TIMEOUT_MS / 1000 else b""

    def _overhear(self, number: int, datagram: bytes) -> None:
        payload = datagram[frame.HEADER_SIZE : -frame.TRAILER_SIZE]
        if not frame.damage(datagram) and len(payload) == payload_sizes(self._boards[number]).get(
            datagram[1]
        ):
            self._frames[number, datagram[1]] = payload, time.monotonic()
