"""One flashed board in real MicroPython, with the test as its host and its field."""

import select
import socket
import struct
import time
from contextlib import suppress
from dataclasses import replace

from micropython_oc import frame, messages, serial_line
from micropython_oc.config import digest
from micropython_oc.link import Link
from routelock.boards import HOST_ID, plan_boards
from routelock.boards.image import Wifi, board_files
from routelock.station import parse_station
from routelock_hil.rigs.micropython import BoardProcess
from routelock_hil.rigs.micropython.process import Chip

from . import tool

KEY = bytes(range(frame.KEY_SIZE))
WIFI = Wifi('Депо "1" 🚂', "it's\\secret")
DEADLINE_S = 20

_STATION = """
format: 1
name: One board
tracks:
  A: {ends: [line, P], length: 500}
  B: {ends: [P, line], length: 500, section: P}
  C: {ends: [P, line], length: 500, section: P}
points:
  P: {toe: A, plus: B, minus: C, section: P}
signals:
  S: {kind: exit, from: A, to: P}
boards:
  B1: {signals: [S], points: [P], sections: [A]}
hardware:
  profile: %s
  active: {outputs: %s}
  unwired: [lamp-proving, local-control]
  second_path: %s
"""


def planned(profile="w5500-evb-pico", outputs="high", second_path="none"):
    station = parse_station(_STATION % (profile, outputs, second_path))
    return station, plan_boards(station)[0]


class Bench:
    """Make it, change the files in its `folder` if need be, then `start` it."""

    def __init__(
        self, folder, profile="w5500-evb-pico", outputs="high", console=None, second_path="none", **chip
    ):
        tool("micropython")
        self.station, self.board = planned(profile, outputs, second_path)
        self.paths = [0]
        """Those that the host sends on."""
        files = board_files(self.station, self.board, KEY, WIFI)
        self.process = BoardProcess(files, folder, console, replace(Chip(self.board.profile.port), **chip))
        self.folder = folder
        self.pins = {wire.terminal.role: wire for wire in self.board.wires}
        self.history = []
        self.said = []
        self.diagnostics = {}
        self.last_frame = None
        self.answers = [0, 0]
        """By path."""
        self._digest = digest(files["config.json"])
        self._hosts = 0
        self._lines = serial_line.Lines()
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.new_host()

    def close(self):
        self.process.close()
        self._socket.close()

    def new_host(self):
        """Its clock stands still, so only the board's end of the link can time out."""
        self._hosts += 1
        self.status = None
        board = self.board
        size = messages.status_size(len(board.signals), len(board.points), len(board.sections))
        self.link = Link(frame.COMMAND, HOST_ID, board.id, KEY, self._digest, size, bytes([self._hosts]))

    def start(self, until="running"):
        self.process.power_on()
        self.hear(until)
        return self

    def hear(self, text):
        """Wait for a line of the console that has this text. Lines up to it are used up."""
        self.until(lambda: any(text in line for line in self.said))
        at = next(at for at, line in enumerate(self.said) if text in line)
        line, self.said = self.said[at], self.said[at + 1 :]
        return line

    def type(self, data):
        self.process.console.sendall(data)

    def lit(self):
        """The roles of the outputs that are on."""
        driven = self.process.outputs
        wires = self.board.outputs
        return {wire.terminal.role for wire in wires if driven.get(wire.pin) == (not wire.active_low)}

    def held_off(self):
        return all(self.process.outputs.get(wire.pin) == wire.active_low for wire in self.board.outputs)

    def command(self, pattern=messages.STOP, throw=(0, 0)):
        """The next command frame."""
        return self.link.seal(bytes([pattern, *throw]), 0)

    def send(self, datagram):
        for path in self.paths:
            if self.board.links[path] == "serial":
                self.type(serial_line.encode(datagram))
            else:
                self._socket.sendto(datagram, self.process.second_address if path else self.process.address)

    def until(self, condition, *command):
        """With a command, the host sends it every cycle meanwhile."""
        deadline, due = time.monotonic() + DEADLINE_S, 0
        while not condition():
            assert time.monotonic() < deadline, (self.lit(), self.said, self.process.resets)
            if command and time.monotonic() >= due:
                due = time.monotonic() + 0.02
                self.send(self.command(*command))
            self._serve()

    def wait(self, seconds, *command):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end, *command)

    def obeying(self):
        """Whether the signal has been commanded to stop in this session, and so may clear."""
        return bool(self.status and self.status[0] & messages.OBEYING)

    def connect(self):
        self.new_host()
        self.until(self.obeying, messages.STOP)

    def clear_signal(self):
        self.connect()
        self.until(lambda: self.lit() == {"green"}, messages.GREEN)

    def reported(self, name):
        """A diagnostic, as the board next reports it."""
        self.diagnostics.pop(name, None)
        self.until(lambda: name in self.diagnostics, messages.STOP)
        return self.diagnostics[name]

    def _serve(self):
        console = self.process.console
        readable = select.select(list(filter(None, [self.process, console, self._socket])), [], [], 0.005)[0]
        self.history += self.process.serve()
        if console in readable:
            for line in self._lines.feed(console.recv(65_536)):
                if answer := serial_line.decode(line):
                    self.take(answer, self.board.links.index("serial"))
                elif line:
                    self.said.append(line.decode())
        with suppress(BlockingIOError):
            answer, sender = self._socket.recvfrom(frame.MAX_SIZE)
            self.take(answer, int(sender == self.process.second_address))

    def take(self, answer, path=0):
        self.last_frame = answer
        self.answers[path] += 1
        if status := self.link.open(answer, 0, path):
            _, index, value = struct.unpack_from(messages.HEADING, status)
            self.diagnostics[messages.DIAGNOSTICS[index]] = value
            self.status = status[messages.HEADING_SIZE :]
