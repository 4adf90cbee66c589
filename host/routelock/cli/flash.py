"""`routelock flash`."""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial
from getpass import getpass

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from micropython_oc import tester

from ..boards import Board, keys, plan_boards, write_lock
from ..boards.flashing import Job, board_job, flash, load_image
from ..boards.flashing.matching import match
from ..boards.image import Wifi
from ..reading import InputError, hints
from ..reading.problems import printable, quoted
from ..station import load_station


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("station", metavar="STATION", nargs="?", help="the station file")
    add("--board", metavar="NAME", action="append", help="flash this board and no others; may be repeated")
    add("--port", help="where it is: an identity or a port from 'routelock boards', or a pyserial URL")
    add("--image", metavar="FILE", help="install this MicroPython first: a .uf2 (RP2040) or a .bin (ESP32)")
    add("--wifi", metavar="SSID", help="the network for Wi-Fi boards; its password is asked for")
    add("--data", metavar="DIR", help="the folder that holds the boards' keys")
    add("--new-key", action="store_true", help="give each board a new key")
    add("--tester", action="store_true", help="install a bench's tester at --port, in place of a station")
    add("--force", action="store_true", help="flash a board that was last flashed as another")


def main(options: Namespace) -> int:
    image = load_image(options.image) if options.image else None
    jobs = _tester(options) if options.tester else _boards(options)
    for job, _ in jobs:
        if image:
            job.check_image(image)
    for job, port in jobs:
        display = _Display(job.board.name if job.board else "tester")
        try:
            flash(job, port, image, force=options.force, progress=display.show)
        except KeyboardInterrupt:
            display.close()
            print(printable(f"Interrupted. Flash {job} again."), file=sys.stderr)
            raise
        finally:
            display.close()
        print(printable(f"{display.name}: verified and running, at {port}"), flush=True)
    return 0


def _tester(options: Namespace) -> list[tuple[Job, str]]:
    from routelock_hil.rigs.bench import tester_files

    if not options.port or options.station or options.board:
        raise InputError.of(
            "--tester takes a port, and no station or board", "Write 'routelock flash --tester --port PORT'."
        )
    hello = f"\n{tester.seal('hello')}".encode()
    return [(Job(lambda *_: tester_files(), hello, b"tester %d " % tester.PROTOCOL), options.port)]


def _boards(options: Namespace) -> list[tuple[Job, str]]:
    if not options.station:
        raise InputError.of("there is nothing to flash", "Name a station file, or give --tester.")
    station = load_station(options.station)
    plan = plan_boards(station)
    planned = {board.name: board for board in plan}
    for name in options.board or ():
        if name not in planned:
            raise InputError.of(f"the station has no board {quoted(name)}", hints.suggest(name, planned))
    boards = [planned[name] for name in dict.fromkeys(options.board or planned)]
    if options.port and len(boards) > 1:
        raise InputError.of(
            "--port is for one board", f"Say which with --board, such as --board {boards[0].name}."
        )
    store = keys.KeyStore(station, options.data)
    if not options.new_key:
        for board in boards:
            store.find(board.name)  # A key that cannot be used is reported before any board is stopped.
    if options.port:
        ports = {boards[0].name: options.port}
    else:
        ports = match(station.name, boards, keys.flashed(options.data), with_image=bool(options.image))
    wifi = _wifi(options.wifi, boards)
    if lock := write_lock(station, plan):
        print(printable(f"Recorded the pin plan in {lock}; keep it with the station file."))
    return [
        (
            board_job(station, board, partial(store.issue, board.name, renew=options.new_key), wifi),
            ports[board.name],
        )
        for board in boards
    ]


def _wifi(ssid: str | None, boards: list[Board]) -> Wifi | None:
    """The password is kept off the command line, where other users could read it."""
    wireless = next((board for board in boards if "wifi" in board.links), None)
    if wireless is None:
        return None
    if not ssid:
        raise InputError.of(f"board {wireless.name} is on Wi-Fi", "Name its network with --wifi SSID.")
    try:
        password = getpass(printable(f"Password of {ssid}: ")) if sys.stdin.isatty() else input()
    except EOFError:
        fix = "Type it, or send it to standard input; an open network takes an empty line."
        raise InputError.of(f"there is no password for {quoted(ssid)}", fix) from None
    return Wifi(ssid, password.rstrip("\r"))


class _Display:
    """A line for each stage, and on a terminal a bar beneath it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._stage = ""
        self._bar: Progress | None = None

    def show(self, stage: str, done: float | None = None) -> None:
        if stage != self._stage:
            self._stage = stage
            self.close()
            print(printable(f"{self.name}: {stage}"), flush=True)
        if done is not None and sys.stdout.isatty():
            if self._bar is None:
                columns = TextColumn(" "), BarColumn(), TaskProgressColumn()
                self._bar = Progress(*columns, console=Console(), transient=True)
                self._bar.add_task("", total=1)
                self._bar.start()
            self._bar.update(self._bar.task_ids[0], completed=done)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None
