"""`routelock run`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryFile

from routelock_hil.rigs import Design, RigError
from routelock_hil.scenarios.recording import Recording

from ..boards.advice import unwired
from ..central.child import head_start
from ..gateways import GatewayPlan
from ..reading import InputError
from ..station import load_station
from .common import add_station, warn
from .console import Console
from .gateways import chosen_gateways
from .rig_options import add_peer, add_rig, chosen_rig, rig_failed
from .serving import add_serving, news, serve


def add_arguments(parser: ArgumentParser) -> None:
    add_station(parser)
    add_rig(parser)
    add_peer(parser)
    add_serving(parser)
    parser.add_argument(
        "--can-log", metavar="DIR", type=Path, help="log each equipped train's CAN buses here"
    )


def main(options: Namespace) -> int:
    design = Design(load_station(options.station))
    if options.can_log:
        _prepare(options.can_log)
    gateways = chosen_gateways(options, design)
    with head_start(plan.module for plan in gateways):
        return _run(design, gateways, options)


def _prepare(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = f"CAN logs cannot be written in {folder}: {error.strerror}"
        raise InputError.of(cause, "Give --can-log a folder that you may write in.") from None


def _run(design: Design, gateways: list[GatewayPlan], options: Namespace) -> int:
    warn(design.table.warnings())
    warn(unwired(design.station, list(design.boards.values())))
    try:
        rig = chosen_rig(options).for_service(design)
    except RigError as error:
        return rig_failed(error)
    rig.can_logs = options.can_log

    def attend(_: list[str], recording: Recording) -> Iterator[None]:
        console = Console(rig, recording)
        told = 0
        while console.attend():
            for line in news(rig):
                print(line, flush=True)
            for violation in rig.monitor.violations[told:]:
                print(f"{violation.time_ms / 1000:7.1f}s  monitor: {violation}", flush=True)
                told += 1
            yield

    return serve(rig, gateways, options, attend, simulated=not chosen_rig(options).is_bench)
