"""MicroPython processes with the plant on their pins."""

import os
import selectors
import socket
import tempfile
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from micropython_oc import serial_line
from micropython_oc.frame import KEY_SIZE, MAX_SIZE
from routelock.boards.image import board_files
from routelock.central.transport import Address

from ...plant import Plant
from ..board_set import BoardSet
from ..choice import RigChoice
from ..design import Design
from ..live import LiveRig
from .pins import WiredPins
from .process import WIFI, BoardProcess, Chip, interpreter
from .racks import Racks

# More boards than this are put in racks. If they cannot be, an idle one wakes once a cycle, and not for every scan.
_MANY = 32
# Our descriptors for each board, with room for the proxy's.
_DESCRIPTORS = 12
_NOTES_KEPT = 50


def make_rig(design: Design, choice: RigChoice, seed: int) -> LiveRig:
    interpreter()
    _allow_descriptors(_DESCRIPTORS * len(design.boards))
    # A process has one console, and a rack's slot one socket, so any other board needs a process of its own.
    plain = all(board.profile.networked and not board.second_link for board in design.boards.values())
    racked = plain and len(design.boards) > _MANY
    return LiveRig(design, Racks if racked else MicroPythonBoards, seed)


class MicroPythonBoards(BoardSet):
    def __init__(self, design: Design, plant: Plant) -> None:
        self.keys = {board.id: os.urandom(KEY_SIZE) for board in design.boards.values()}
        paths: list[dict[int, Address]] = [{}, {}]
        self.addresses, self.second_addresses = paths
        self.processes: dict[str, BoardProcess] = {}
        self.notes: dict[str, deque[str]] = {}
        """The latest lines of text on each board's console."""
        self._wired: dict[str, _WiredBoard] = {}
        idle_ms = design.station.timers.cycle if len(design.boards) > _MANY else 0
        with ExitStack() as resources:
            self._selector = resources.enter_context(selectors.DefaultSelector())
            flash = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="routelock-boards-")))
            for name, board in design.boards.items():
                files = board_files(design.station, board, self.keys[board.id], WIFI)
                chip = Chip.wrapping_soon(board.profile.port, idle_ms)
                process = self.processes[name] = BoardProcess(files, flash / str(board.id), chip=chip)
                resources.callback(process.close)
                wired = _WiredBoard(process, WiredPins(board, plant))
                self._wired[name] = wired
                self._selector.register(process, selectors.EVENT_READ, wired.hear_pins)
                console = _Console(process)
                self.notes[name] = console.notes
                self._selector.register(console.stream, selectors.EVENT_READ, console.hear)
                for path, link in enumerate(board.links):
                    paths[path][board.id] = process.second_address if path else process.address
                    if link == "serial":
                        bridge = resources.enter_context(console.bridge())
                        self._selector.register(bridge, selectors.EVENT_READ, console.forward)
                        paths[path][board.id] = bridge.getsockname()
                wired.set_inputs()
                process.power_on()
            self._resources = resources.pop_all()

    def serve(self, seconds: float) -> None:
        for wired in self._wired.values():
            wired.set_inputs()
        for key, _ in self._selector.select(seconds):
            key.data()
        for wired in self._wired.values():
            if wired.process.overdue:
                wired.hear_pins()
            wired.set_inputs()

    def power(self, board: str, on: bool) -> None:
        process = self.processes[board]
        (process.power_on if on else process.power_off)()
        self._wired[board].hear_pins()

    def stall(self, board: str, stalled: bool) -> None:
        self.processes[board].stall(stalled)

    def close(self) -> None:
        self._resources.close()


class _WiredBoard:
    def __init__(self, process: BoardProcess, pins: WiredPins) -> None:
        self.process = process
        self._pins = pins

    def set_inputs(self) -> None:
        if (levels := self._pins.new_inputs()) is not None:
            self.process.set_inputs(levels)

    def hear_pins(self) -> None:
        if self.process.serve():
            self._pins.drive(self.process.outputs)


class _Console:
    """A board's serial port. If that is a path, it is bridged to UDP, where the proxy can break it."""

    def __init__(self, process: BoardProcess) -> None:
        assert process.console
        self.stream = process.console
        self.notes: deque[str] = deque(maxlen=_NOTES_KEPT)
        self._lines = serial_line.Lines()
        self._host: Any = None

    def bridge(self) -> socket.socket:
        self._bridge = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._bridge.bind(("127.0.0.1", 0))
        self._bridge.setblocking(False)
        return self._bridge

    def forward(self) -> None:
        with suppress(OSError):  # The port's buffer is full, as the board is not reading it.
            datagram, self._host = self._bridge.recvfrom(MAX_SIZE + 1)
            self.stream.send(serial_line.encode(datagram))

    def hear(self) -> None:
        for line in self._lines.feed(self.stream.recv(65_536)):
            if self._host and (frame := serial_line.decode(line)):
                with suppress(OSError):
                    self._bridge.sendto(frame, self._host)
            elif line:
                self.notes.append(line.decode(errors="replace"))


def _allow_descriptors(more: int) -> None:
    """The usual limit of 1,024 is too few for a long line."""
    import resource  # Windows lacks it, and is told that it lacks MicroPython.

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = more + 256 if hard == resource.RLIM_INFINITY else min(more + 256, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
