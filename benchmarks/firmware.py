"""The firmware's memory: the fullest board of the reference station, on MicroPython's unix port.

It runs from source, from boot.py on, and the fake board's modules share its heap. Commands and inputs
change at random, some frames are damaged, and the host starts afresh now and then.
"""

import os
import select
import socket
import sys
import tempfile
import time
from contextlib import closing
from itertools import count
from pathlib import Path
from random import Random

from micropython_oc import frame, messages
from micropython_oc.config import digest
from micropython_oc.link import TIMEOUT_MS, Link
from routelock.boards import HOST_ID, Board, plan_boards
from routelock.boards.image import board_files
from routelock.reading.shipped import shipped
from routelock.station import load_station
from routelock_hil.rigs.micropython.process import BoardProcess, Chip

# The fake board takes 24,000 of it, which leaves the firmware under 100 KB.
HEAP = 115_000
FRAMES = 100_000
WARM_UP = 2000
PATTERNS = (messages.STOP, messages.YELLOW, messages.GREEN, messages.YELLOW | messages.FLASHING)


class Host:
    def __init__(self, board: Board, process: BoardProcess, key: bytes, configuration: bytes) -> None:
        self._board, self._process = board, process
        self._random = Random(0)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.connect(process.address)
        size = messages.status_size(len(board.signals), len(board.points), len(board.sections))
        self._links = (
            Link(frame.COMMAND, HOST_ID, board.id, key, digest(configuration), size, os.urandom(16))
            for _ in count()
        )
        self._clock = 0

    def exchange(self, frames: int) -> int:
        """A new session with this many valid answers. Returns the bytes of heap then in use."""
        link, board, random = next(self._links), self._board, self._random
        self._pass(TIMEOUT_MS)
        while frames:
            if link.sequence % 10 == 0:
                lamps = [random.choice(PATTERNS) for _ in board.signals]
                throws = [random.randrange(3) for _ in 2 * board.points]
                self._process.set_inputs({wire.pin: random.randrange(2) for wire in board.inputs})
                self._pass(50)
                self._socket.send(random.randbytes(random.randrange(frame.MAX_SIZE)))
            self._socket.send(link.seal(bytes(lamps + throws), 0))
            if select.select([self._socket], [], [], 5)[0]:
                frames -= link.open(self._socket.recv(frame.MAX_SIZE), 0) is not None
            else:
                sys.exit("the board stopped answering")
            self._process.serve()
        self._process.measure_heap()
        while not isinstance(used := self._process.state.get("heap_used"), int):
            self._process.serve()
        return used

    def _pass(self, ms: int) -> None:
        self._clock += ms
        self._process.change(clock=self._clock)
        if ms >= TIMEOUT_MS:
            time.sleep(0.1)


def main() -> int:
    station = load_station(shipped("examples/two-track.yaml"))
    board = max(plan_boards(station), key=lambda board: (len(board.wires), len(board.things)))
    key = os.urandom(frame.KEY_SIZE)
    files = board_files(station, board, key)
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(BoardProcess(files, Path(folder), chip=Chip(heap=str(HEAP)))) as process,
    ):
        process.power_on()
        assert process.console
        process.console.settimeout(30)
        select.select([process.console], [], [], 30)
        time.sleep(0.5)  # For the rest of what it has to say.
        if b"running" not in (said := process.console.recv(4096)):
            sys.exit(f"the board did not start: {said.decode()}")
        host = Host(board, process, key, files["config.json"])
        first = host.exchange(WARM_UP)
        used = [host.exchange(FRAMES // 10) for _ in range(10)]
    growth = used[-1] - first
    print(f"board {board.name}: {len(board.wires)} wires, {FRAMES:,} frames, {len(process.resets)} start")
    print(f"heap in use: {min(used):,} to {max(used):,} bytes (target: runs in {HEAP:,})")
    print(f"growth: {growth:+,} bytes (target: none)")
    return growth > 0 or len(process.resets) > 1


if __name__ == "__main__":
    sys.exit(main())
