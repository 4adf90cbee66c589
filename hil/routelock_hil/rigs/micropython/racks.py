"""A long line's boards, in racks: many to a MicroPython process, each with its own flash, pins and socket.

A process for each of 282 boards needs more than a core, and a relay for their frames a good part of another.
"""

import json
import os
import selectors
import socket
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import asdict
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

from micropython_oc.frame import KEY_SIZE
from routelock.boards import Board
from routelock.boards.image import board_files, firmware_sources

from ...faults import Direction
from ...plant import Plant
from ..board_set import BoardSet
from ..design import Design
from ..network import Network
from ..rig import RigError
from ..senders import Senders
from .pins import WiredPins
from .process import FAKES, START_STATE, WIFI, Chip, drain, interpreter, reserve_port, write_flash

_BOARDS_TO_A_RACK = 72
_HEAP_KB = 512
_HEAP_KB_A_BOARD = 32


class Racks(BoardSet):
    """Frames go straight to the boards. Only a link that has a fault, or is captured, is led through the rig."""

    def __init__(self, design: Design, plant: Plant) -> None:
        self.keys = {board.id: os.urandom(KEY_SIZE) for board in design.boards.values()}
        self.addresses = {}
        self.racks: list[Rack] = []
        self._plant = plant
        self._slots: dict[str, tuple[Rack, int]] = {}
        self._stirred = dict.fromkeys(design.boards)
        """The boards whose inputs may have changed."""
        self._pins = {
            name: WiredPins(board, plant, partial(self._stirred.setdefault, name))
            for name, board in design.boards.items()
        }
        self._tapped: set[str] = set()
        self._senders = {name: Senders[str]() for name in design.boards}
        """Of each tapped board, with addresses in MicroPython's form."""
        with ExitStack() as resources:
            self._selector = resources.enter_context(selectors.DefaultSelector())
            flash = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="routelock-boards-")))
            firmware = firmware_sources()
            write_flash(flash / "firmware", firmware)
            ports = {}
            for board in design.boards.values():
                files = board_files(design.station, board, self.keys[board.id], WIFI)
                write_flash(flash / str(board.id), {path: files[path] for path in files.keys() - firmware})
                self.addresses[board.id] = address = resources.enter_context(reserve_port()).getsockname()
                ports[board.id] = address[1]
            for boards in _share_out(design.boards.values()):
                rack = Rack(boards, ports, flash, design.station.timers.cycle)
                resources.callback(rack.close)
                self.racks.append(rack)
                self._selector.register(rack.line, selectors.EVENT_READ, rack)
                self._slots |= {board.name: (rack, number) for number, board in enumerate(boards)}
            self._set_inputs()
            for name in design.boards:
                self.power(name, True)
            self._resources = resources.pop_all()

    def adopt(self, network: Network) -> bool:
        self._network = network
        return True

    def serve(self, seconds: float) -> None:
        self._tap(self._network.watched())
        self._set_inputs()
        for key, _ in self._selector.select(seconds):
            for message in key.data.hear():
                self._hear(*message)
        for _, name, direction, datagram, _ in self._network.due(self._plant.now):
            self._deliver(name, direction, datagram)
        self._set_inputs()

    def power(self, board: str, on: bool) -> None:
        self._tell(board, "power", on)

    def stall(self, board: str, stalled: bool) -> None:
        self._tell(board, "stall", stalled)

    def close(self) -> None:
        self._resources.close()

    def _tell(self, board: str, *message: object) -> None:
        rack, number = self._slots[board]
        rack.tell(number, *message)

    def _set_inputs(self) -> None:
        for name in self._stirred:
            if (levels := self._pins[name].new_inputs()) is not None:
                self._tell(name, "inputs", list(levels.items()))
        self._stirred.clear()
        for rack in self.racks:
            rack.flush()

    def _tap(self, wanted: set[str]) -> None:
        for name in wanted ^ self._tapped:
            self._tell(name, "tap", name in wanted)
        self._tapped = wanted

    def _hear(self, board: str, what: str, value: Any, host: str = "") -> None:
        if what == "outputs":
            self._pins[board].drive(dict(value))
            return
        datagram = bytes.fromhex(value)
        if what == "arrived":
            self._senders[board].note(datagram, host)
        direction = Direction.TO_BOARD if what == "arrived" else Direction.FROM_BOARD
        if self._network.carry(board, direction, datagram, self._plant.now):
            self._deliver(board, direction, datagram)

    def _deliver(self, board: str, direction: Direction, datagram: bytes) -> None:
        if host := self._senders[board].of(datagram):
            self._tell(board, "take" if direction is Direction.TO_BOARD else "send", datagram.hex(), host)


class Rack:
    """One process. Its boards have the same chip, since the firmware chooses its port as it is imported."""

    def __init__(self, boards: list[Board], ports: dict[int, int], flash: Path, cycle_ms: int) -> None:
        self.boards = boards
        self._heard = b""
        self._backlog = bytearray()
        self._console = flash / f"rack-{boards[0].id}.txt"
        self.line, far = socket.socketpair()
        self.line.setblocking(False)
        setup = {
            "line": far.fileno(),
            "chip": asdict(Chip.wrapping_soon(boards[0].profile.port)) | {"feed_ms": 1000},
            "state": START_STATE,
            # Longer than a cycle, so that a board which gets its frames needs no other turn.
            "idle_ms": cycle_ms * 3 // 2,
            "boards": [
                {
                    "folder": str(flash / str(board.id)),
                    "udp_port": ports[board.id],
                    "outputs": [wire.pin for wire in board.outputs],
                    "led": [board.profile.status_led, board.profile.status_led_active_low],
                }
                for board in boards
            ],
        }
        path = os.pathsep.join(map(str, (FAKES / "rack", FAKES, flash / "firmware")))
        heap_kb = _HEAP_KB + _HEAP_KB_A_BOARD * len(boards)
        with far, self._console.open("wb") as console:
            # In a session of its own, so that Ctrl-C reaches only the rig. It ends itself if the rig dies.
            self.process = subprocess.Popen(
                [interpreter(), "-X", f"heapsize={heap_kb}K", str(FAKES / "rack" / "main.py")],
                env=os.environ | {"MICROPYPATH": path, "ROUTELOCK_RACK": json.dumps(setup)},
                stdin=subprocess.DEVNULL,
                stdout=console,
                stderr=console,
                pass_fds=[far.fileno()],
                start_new_session=True,
            )

    def tell(self, *message: object) -> None:
        """It is sent by `flush`."""
        text = json.dumps(message).encode()
        self._backlog += len(text).to_bytes(2) + text

    def flush(self) -> None:
        if self._backlog:
            with suppress(OSError):  # It is busy; or it has ended, which `hear` reports.
                del self._backlog[: self.line.send(self._backlog)]

    def hear(self) -> Iterator[tuple[Any, ...]]:
        """Call when `line` is readable. Each message begins with the name of its board."""
        data = b""
        with suppress(ConnectionError):
            data = drain(self.line)
        if not data:
            said = self._console.read_text(errors="replace").strip().splitlines()[-3:]
            first, last = self.boards[0].name, self.boards[-1].name
            raise RigError("\n".join([f"the MicroPython process of boards {first} to {last} ended", *said]))
        *lines, self._heard = (self._heard + data).split(b"\n")
        for number, *message in map(json.loads, lines):
            yield self.boards[number].name, *message

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self.line.close()


def _share_out(boards: Iterable[Board]) -> Iterator[list[Board]]:
    by_chip: dict[str, list[Board]] = {}
    for board in boards:
        by_chip.setdefault(board.profile.port, []).append(board)
    for alike in by_chip.values():
        size = ceil(len(alike) / ceil(len(alike) / _BOARDS_TO_A_RACK))
        yield from (alike[at : at + size] for at in range(0, len(alike), size))
