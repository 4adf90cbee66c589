"""`routelock bench`."""

import json
import os
import platform
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from routelock_hil.performance import figures, loading, service
from routelock_hil.performance.figures import Figure
from routelock_hil.performance.serial_master import SerialMaster
from routelock_hil.performance.service import Service
from routelock_hil.performance.traffic import usable
from routelock_hil.rigs import Design, RigError

from ..gateways import GatewayPlan
from ..reading import InputError, format_duration
from ..reading.problems import printable
from ..reading.shipped import shipped
from ..station import load_station
from .common import counted, duration
from .gateways import add_gateways, chosen_gateways
from .rig_options import add_simulated_rig, chosen_rig, rig_failed

FORMAT = 1
_SHORTEST_MS, _LONGEST_MS = 5000, 24 * 3_600_000
_VERDICTS = {True: "met", False: "MISSED", None: "n/a"}
_PARTS = "service", "loading"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("station", metavar="STATION", nargs="?", help="the station file (default: a line of 15 stations)")
    add(
        "--for",
        dest="duration",
        type=_duration,
        default=1000 * figures.FULL_RUN_S,
        metavar="TIME",
        help="run the traffic for this long, as in 30s (default: 10min)",
    )
    add("--only", choices=_PARTS, help="measure only the station in service, or only its loading")
    add("--json", action="store_true", help="print the figures as JSON")
    add_simulated_rig(parser)
    parser.epilog = "Run it on an idle machine. It exits with 1 if a target is missed."


def main(options: Namespace) -> int:
    path = options.station if options.station is not None else shipped("examples/line-410.yaml")
    design = Design(load_station(path))
    if not any(map(usable, design.table.values())):
        cause = "the station has no route that can be requested, so there is no traffic to measure"
        raise InputError.of(cause, "Add an entry or an exit signal.", str(path))
    found: list[Figure] = []
    seen = None
    with TemporaryDirectory(prefix="routelock-bench-") as folder:
        try:
            if options.only != "loading":
                seen = _in_service(design, options, Path(folder))
                found += figures.of_service(seen)
            if options.only != "service":
                _progress(f"loading the station, and one {loading.TIMES} times as long")
                found += figures.of_loading(loading.compare(design.station, Path(folder)))
        except RigError as error:
            failure = str(error)
        else:
            failure = ""
    if failure and not found:
        return rig_failed(RigError(failure))
    upsets = [*(seen.upsets if seen else ()), *filter(None, [failure])]
    met = all(figure.met is not False for figure in found) and not upsets
    if options.json:
        print(json.dumps(_as_data(design, options, found, seen) | {"upsets": upsets, "met": met}, indent=2))
    else:
        _print(design, options, found, seen, upsets)
    return 0 if met else 1


def _duration(text: str) -> int:
    if not _SHORTEST_MS <= (ms := duration(text)) <= _LONGEST_MS:
        raise ArgumentTypeError(f"write a time from {format_duration(_SHORTEST_MS)} to 24h")
    return ms


def _progress(words: str) -> None:
    print(f"{words} ...", file=sys.stderr, flush=True)


def _in_service(design: Design, options: Namespace, folder: Path) -> Service:
    _progress(f"starting {counted(len(design.boards), 'board')} and the gateways")
    with closing(SerialMaster()) as serial:
        gateways = _gateways(design, serial, folder)
        with chosen_rig(options).for_service(design) as rig:
            rig.plays_devices = True
            return service.measure(rig, gateways, serial, options.duration, folder, _progress)


def _gateways(design: Design, serial: SerialMaster, folder: Path) -> list[GatewayPlan]:
    """All that serve, on loopback. The station's Modbus devices are played by the rig, and never polled."""
    parser = ArgumentParser()
    add_gateways(parser)
    flags = ["--opcua", "0", "--http", "0", "--modbus", "0", "--modbus-rtu", serial.line]
    plans = chosen_gateways(parser.parse_args(flags, Namespace(data=str(folder))), design)
    return [plan for plan in plans if not plan.module.endswith(".master")]


def _machine() -> str:
    python = f"Python {platform.python_version()}"
    return f"{counted(os.cpu_count() or 1, 'core')}, {platform.system()} {platform.machine()}, {python}"


def _as_data(
    design: Design, options: Namespace, found: list[Figure], seen: Service | None
) -> dict[str, object]:
    return {
        "format": FORMAT,
        "station": design.station.name,
        "boards": len(design.boards),
        "rig": options.rig,
        "machine": _machine(),
        "service": seen
        and {key: getattr(seen, key) for key in ("seconds", "redundant", "traffic", "heard", "cores")},
        "figures": {
            figure.name: {
                "target": figure.target,
                "met": figure.met,
                "caveat": figure.caveat,
                **figure.values,
            }
            for figure in found
        },
    }


def _print(
    design: Design, options: Namespace, found: list[Figure], seen: Service | None, upsets: list[str]
) -> None:
    boards = counted(len(design.boards), "board")
    print(printable(f"{design.station.name}: {boards} on the {options.rig} rig; {_machine()}"))
    if seen:
        traffic = ", ".join(f"{what.replace('_', ' ')} {number:,}" for what, number in seen.traffic.items())
        if seen.redundant:
            print(
                "The targets in service are for one channel, one controller and one path, so none is judged."
            )
        print(f"Traffic: {seen.seconds:.0f} s; {traffic}")
        print(
            f"News at the clients: {', '.join(f'{name} {number:,}' for name, number in seen.heard.items())}"
        )
        print(f"Share of a core: {', '.join(f'{name} {share:.0%}' for name, share in seen.cores.items())}")
    for figure in found:
        print(f"\n{_VERDICTS[figure.met]:8}{figure.title}: {figure.measured}")
        print(f"{'':8}Target: {figure.target}")
        if figure.caveat and figure.met:
            print(f"{'':8}This run is too short to rely on: {figure.caveat}")
    for upset in upsets:
        print(f"\nFAILED  {printable(upset)}")
