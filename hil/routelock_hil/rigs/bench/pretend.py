"""A bench with no hardware: the controllers' and testers' own files in MicroPython processes, wired together.

    python -m routelock_hil.rigs.bench.pretend STATION -- pytest --rig {bench} --rig-data {data}

The bench rig cannot tell it from a real one: it finds the boards through a bench file, serial ports and keys.
"""

import os
import selectors
import subprocess
import sys
import tempfile
import threading
import tty
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

import yaml

from routelock.boards import Board, Terminal, load_profile
from routelock.boards.image import Wifi, board_files
from routelock.boards.keys import KeyStore
from routelock.reading import InputError
from routelock.station import load_station

from ..design import Design
from ..micropython.process import BoardProcess, Chip
from .load import FORMAT, TESTER_PROFILE, load_bench, tester_pins
from .model import Jumper, reset_wire
from .nets import Device, Nets, Pin
from .status import proving
from .tester_image import tester_files

_WIFI = Wifi("routelock", "pretend")
_POLL_S = 0.02
# A simulated pin that changes ends any wait, so a tester here need not look every millisecond.
_TESTER_IDLE_MS = 50


class PretendBench:
    def __init__(self, design: Design, like: str | Path | None = None, testers: bool = True) -> None:
        """It is wired `like` a bench file, or else with a tester for each board, or with none.

        With no tester each proving input follows its lamp, and `switch` works the other inputs.
        """
        self._boards = design.boards
        self._wires = {wire.terminal: wire for board in design.boards.values() for wire in board.wires}
        self._jumpers = load_bench(like, design).jumpers if like else _one_each(design) if testers else ()
        pins: dict[Terminal, Pin] = {
            wire.terminal: (("board", name), wire.pin)
            for name, board in design.boards.items()
            for wire in (*board.wires, reset_wire(name))
        }
        self._nets = Nets(pins, self._jumpers)
        self._processes: dict[Device, BoardProcess] = {}
        self._unplugged: set[Device] = set()
        self._lock = threading.Lock()
        self._closing = False
        self.ports: dict[Device, str] = {}
        with ExitStack() as self._resources:
            self._folder = Path(
                self._resources.enter_context(tempfile.TemporaryDirectory(prefix="routelock-"))
            )
            self.file, self.data = self._folder / "bench.yaml", self._folder / "data"
            keys = KeyStore(design.station, self.data)
            for name, board in design.boards.items():
                files = board_files(design.station, board, keys.issue(name, "pretend"), _WIFI)
                self._fit(("board", name), files, Chip(port=board.profile.port))
            for name in dict.fromkeys(jumper.tester for jumper in self._jumpers):
                self._fit(("tester", name), tester_files(), Chip(idle_ms=_TESTER_IDLE_MS))
            self.file.write_text(
                yaml.safe_dump(self._described(), allow_unicode=True, sort_keys=False), "utf-8"
            )
            self._carry()
            thread = threading.Thread(target=self._run, daemon=True)
            thread.start()
            self._resources.callback(thread.join)
            self._resources = self._resources.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        self._resources.close()

    @contextmanager
    def wiring(self) -> Iterator[Nets]:
        """To make mistakes in, or mend them."""
        with self._lock:
            yield self._nets
            self._carry()

    def switch(self, terminal: Terminal, closed: bool) -> None:
        with self.wiring() as nets:
            nets.tie(terminal, int(not self._wires[terminal].active_low) if closed else None)

    def is_on(self, output: Terminal) -> bool:
        device, pin = self._nets.pins[output]
        return self._processes[device].outputs.get(pin) == (not self._wires[output].active_low)

    def power(self, device: Device, on: bool) -> None:
        with self.wiring():
            (self._unplugged.discard if on else self._unplugged.add)(device)

    def _fit(self, device: Device, files: dict[str, bytes], chip: Chip) -> None:
        ours, theirs = os.openpty()
        for descriptor in ours, theirs:
            self._resources.callback(os.close, descriptor)
        tty.setraw(theirs)
        self.ports[device] = os.ttyname(theirs)
        self._processes[device] = BoardProcess(files, self._folder / str(len(self._processes)), ours, chip)
        self._resources.callback(self._processes[device].close)

    def _described(self) -> dict[str, Any]:
        testers: dict[str, Any] = {}
        for jumper in self._jumpers:
            tester = testers.setdefault(jumper.tester, {"serial": self.ports["tester", jumper.tester]})
            if jumper.resets_board:
                tester.setdefault("reset", {})[jumper.board] = jumper.pin
            else:
                tester.setdefault("wires", {}).setdefault(jumper.board, {})[jumper.wire.pin] = jumper.pin
        boards = {name: self._reached(board) for name, board in self._boards.items()}
        return {"format": FORMAT, "boards": boards, "testers": testers}

    def _reached(self, board: Board) -> dict[str, str]:
        device = "board", board.name
        reached = {"serial": self.ports[device]} if "serial" in board.links else {}
        if board.address:
            reached["address"] = "{}:{}".format(*self._processes[device].address)
        if board.second_address:
            reached["second_address"] = "{}:{}".format(*self._processes[device].second_address)
        return reached

    def _run(self) -> None:
        with selectors.DefaultSelector() as selector:
            for process in self._processes.values():
                selector.register(process, selectors.EVENT_READ)
            while not self._closing:
                ready = {key.fileobj for key, _ in selector.select(_POLL_S)}
                with self._lock:
                    if any([p.serve() for p in self._processes.values() if p in ready or p.overdue]):  # noqa: C419
                        self._carry()

    def _carry(self) -> None:
        if not self._jumpers:
            for lamp in self._wires:
                if sensor := self._wires.get(proving(lamp)):
                    self._nets.tie(sensor.terminal, int(not sensor.active_low) if self.is_on(lamp) else None)
        levels = self._nets.levels(self._driven())
        for device, process in self._processes.items():
            held = device in self._unplugged or levels.get((device, reset_wire("").pin)) == 0
            (process.power_off if held else process.power_on)()
        levels = self._nets.levels(self._driven())
        for device, process in self._processes.items():
            process.set_inputs({pin: level for (owner, pin), level in levels.items() if owner == device})

    def _driven(self) -> dict[Pin, int]:
        processes = self._processes.items()
        return {
            (device, pin): level for device, process in processes for pin, level in process.outputs.items()
        }


def _one_each(design: Design) -> tuple[Jumper, ...]:
    """A board's reset is wired too, if its tester has a pin to spare."""
    profile = load_profile(TESTER_PROFILE)
    return tuple(
        Jumper.between(f"T{number}", profile, pin, board, wire)
        for number, (name, board) in enumerate(design.boards.items(), 1)
        for pin, wire in zip(tester_pins(profile), (*board.wires, reset_wire(name)), strict=False)
    )


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(
        prog="python -m routelock_hil.rigs.bench.pretend",
        description="Run a command beside a bench of MicroPython processes, and exit with its status.",
    )
    parser.add_argument("station", metavar="STATION", help="the station file")
    parser.add_argument(
        "--like", metavar="BENCH", help="wire it as in this bench file (default: a tester a board)"
    )
    parser.add_argument(
        "command",
        metavar="COMMAND",
        nargs="+",
        help="after --; {bench} and {data} stand for the bench file and the folder of keys",
    )
    options = parser.parse_args(arguments)
    try:
        with PretendBench(Design(load_station(options.station)), options.like) as bench:
            command = [
                word.replace("{bench}", str(bench.file)).replace("{data}", str(bench.data))
                for word in options.command
            ]
            try:
                return subprocess.run(command, check=False).returncode
            except OSError as error:
                raise InputError.of(f"cannot run {command[0]}: {error.strerror}", "Check its name.") from None
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
