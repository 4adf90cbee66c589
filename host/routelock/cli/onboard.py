"""`routelock onboard`."""

import os
import sys
import time
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from itertools import count
from math import inf
from pathlib import Path

import serial

from ..line.cab import KMH, Category
from ..line.onboard import MODULES, Outputs, Settings, Unit
from ..line.onboard.interface import STEP_MS
from ..line.onboard.log import SUFFIXES
from ..line.onboard.posts import load_survey
from ..line.onboard.stand import HELP, Stand
from ..reading import InputError, hints
from ..reading.problems import quoted
from .common import duration
from .typed import typed_lines

_NMEA_BAUD = 9600


def add_arguments(parser: ArgumentParser) -> None:
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = f"commands on standard input:\n{HELP}"
    add = parser.add_argument
    add("--modules", metavar="NAME,...", help=f"run only these here, of {', '.join(MODULES)}")
    for bus in "a", "b":
        example = "such as slcan:/dev/ttyACM0,bitrate=250000; a virtual one by default"
        add(f"--bus-{bus}", metavar="INTERFACE:CHANNEL", help=f"a python-can bus, {example}")
    add(
        "--category",
        choices=list(map(str, Category)),
        default="passenger",
        help="the train's; passenger by default",
    )
    add("--no-radio", action="store_true", help="the train needs no movement authority")
    add("--no-cab", action="store_true", help="the train obeys no cab codes")
    add("--posts", metavar="FILE", help="the line's surveyed posts, for chainage")
    add(
        "--nmea",
        metavar="PORT[@BAUD]",
        help=f"a satellite receiver's serial port; {_NMEA_BAUD} baud by default",
    )
    add("--log", metavar="FILE", help=f"write every frame to a file that ends in {', '.join(SUFFIXES)}")
    add("--for", dest="limit", metavar="DURATION", type=duration, help="stop after this long")
    add("--fast", action="store_true", help="play standard input in virtual time, and stop at its end")
    add("--seed", type=int, default=0, help="for the vigilance checks and the faults")


def main(options: Namespace) -> int:
    modules = _modules(options.modules)
    _check(options, modules)
    survey = load_survey(options.posts) if options.posts else None
    settings = Settings(
        Category(options.category),
        radio=not options.no_radio,
        cab=not options.no_cab,
        survey=survey,
        seed=options.seed,
    )
    buses = {name: address for name, address in (("a", options.bus_a), ("b", options.bus_b)) if address}
    with ExitStack() as stack:
        satellites = _satellites(options.nmea, stack) if options.nmea else bytes
        unit = stack.enter_context(Unit(settings, modules=modules, buses=buses, log=options.log))
        print("ready", flush=True)
        _run(Stand(unit, settings, modules), unit, satellites, options)
    if unit.log and unit.log.failure:
        raise InputError.of(
            f"the log is incomplete: {unit.log.failure.strerror}", "Check the disk.", options.log
        )
    return 0


def _modules(listed: str | None) -> list[str]:
    names = MODULES if listed is None else [name.strip().casefold() for name in listed.split(",")]
    for name in names:
        if name not in MODULES:
            raise InputError.of(f"there is no module {quoted(name)}", hints.suggest(name, MODULES))
    return [name for name in MODULES if name in names]


def _check(options: Namespace, modules: list[str]) -> None:
    if options.bus_a and options.bus_b and options.bus_a.split(",")[0] == options.bus_b.split(",")[0]:
        raise InputError.of("both buses are one channel, so neither backs the other up", "Give two channels.")
    if options.fast and (options.bus_a or options.bus_b or options.nmea):
        raise InputError.of("virtual time cannot be shared with a bus or a port", "Leave out --fast.")
    if options.nmea and not (options.posts and "position" in modules):
        raise InputError.of("nothing here would read the fixes", "Give --posts, and run the position module.")
    with suppress(OSError):
        if options.log and Path(options.log).is_file():
            inputs = [os.fstat(0), *([os.stat(options.posts)] if options.posts else [])]
            if any(os.path.samestat(os.stat(options.log), each) for each in inputs):
                raise InputError.of("this file is being read", "Give --log another name.", options.log)


def _satellites(port: str, stack: ExitStack) -> Callable[[], bytes]:
    name, _, baud = port.partition("@")
    try:
        line = stack.enter_context(serial.Serial(name, int(baud or _NMEA_BAUD), timeout=0))
    except (OSError, ValueError, OverflowError) as error:
        fix = "Give a serial port, as in /dev/ttyUSB0@4800. Recorded sentences go on standard input."
        raise InputError.of(f"cannot open the satellite receiver {quoted(port)}: {error}", fix) from None

    def read() -> bytes:
        try:
            return line.read(1 << 14)
        except OSError:  # It was unplugged. The unit's alarm says so.
            return b""

    return read


def _run(stand: Stand, unit: Unit, satellites: Callable[[], bytes], options: Namespace) -> None:
    lines = _script() if options.fast else _console()
    told, number = "", 0
    for now in count(0, STEP_MS) if options.fast else _real_time():
        stand.step(now, satellites())
        if (state := _state(stand.shown, unit)) != told:
            print(_report(now, stand.shown, told := state), flush=True)
        if options.limit is not None and now >= options.limit:
            return
        while now >= stand.busy_until and (line := next(lines)) is not None:
            number += 1
            line = line.partition("#")[0].strip("\ufeff \t\r\n")
            if line.casefold() == "quit":
                return
            if line.casefold() in ("show", "help"):
                print(HELP if line.casefold() == "help" else _report(now, stand.shown, state), flush=True)
                continue
            try:
                stand.obey(line)
            except InputError as error:
                if options.fast:
                    raise InputError.of(
                        error.problems[0].cause, error.problems[0].fix, "<stdin>", number
                    ) from None
                print(error, file=sys.stderr, flush=True)


def _script() -> Iterator[str | None]:
    yield from (line.decode(errors="replace") for line in sys.stdin.buffer)
    yield "quit"


def _console() -> Iterator[str | None]:
    """None while nothing has been typed. The end of the input ends only the console."""
    lines = typed_lines()
    while True:
        for _ in range(min(lines.qsize(), 1000)):  # A flood of input must not hold up the next step.
            yield lines.get()
        yield None


def _real_time() -> Iterator[int]:
    """The time of each step, at that time. Steps that the machine was too busy for are left out."""
    began, now = time.monotonic(), 0
    while True:
        yield now
        time.sleep(max(began + (now + STEP_MS) / 1000 - time.monotonic(), 0))
        now = max(now + STEP_MS, int((time.monotonic() - began) * 1000) // STEP_MS * STEP_MS)


def _state(shown: Outputs | None, unit: Unit) -> str:
    """All but the figures, which change too often to be news."""
    if shown is None:
        return "the supervisor is not heard"
    alarms = [f"{alarm} {unit.trouble(alarm) or ''}".strip() for alarm in sorted(shown.alarms)]
    parts = (
        f"{shown.light}{f', code {shown.code}' if shown.code else ''}",
        "whistle" * shown.whistle,
        f"brake: {', '.join(sorted(shown.causes))}".removesuffix(": ") * shown.brake,
        f"alarm: {', '.join(alarms)}" * bool(alarms),
    )
    return "; ".join(filter(None, parts))


def _report(now: int, shown: Outputs | None, state: str) -> str:
    if shown is None:
        return f"{now / 1000:7.1f}s  {state}"
    speed = "?" if shown.speed is None else f"{shown.speed / KMH:.0f}"
    permitted = "-" if shown.permitted == inf else f"{shown.permitted / KMH:.0f}"
    place = "" if shown.chainage is None else f" at {shown.chainage:.0f} m"
    return f"{now / 1000:7.1f}s  {speed:>3} of {permitted:>3} km/h{place}  {state}"
