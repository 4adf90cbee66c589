"""A station in service, under traffic and with a client at each gateway; and then the bare loop in its place."""

import gc
import json
import os
import re
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random

import psutil

from micropython_oc import frame, messages
from micropython_oc.config import Config
from micropython_oc.link import Link
from routelock.boards import HOST_ID, configuration
from routelock.central import Key
from routelock.central.child import Child
from routelock.central.feed import Message
from routelock.gateways import GatewayPlan

from ..rigs import RigError
from ..rigs.live import LiveRig
from . import bare_loop, clients
from .serial_master import SerialMaster
from .traffic import Traffic

_MISSED = Key("", "", "MissedCycles")
_WATCHED = {("Sections", "Occupied"), ("Signals", "Aspect"), ("Routes", "State")}
_LONGEST_BARE_MS = 60_000
_LEAST_ANSWERED = 0.95


@dataclass(frozen=True)
class Service:
    """What was seen while the traffic ran."""

    boards: int
    redundant: bool
    """With voting, a standby or second paths."""
    seconds: float
    cycles: int
    missed_cycles: int
    cycle_cpu_ms: float
    bare_cpu_ms: float
    reactions_ms: list[int]
    memory_mb: list[float]
    """The control process's resident memory, once a second. Of a pair, this and the CPU are the greater."""
    traffic: dict[str, int]
    heard: dict[str, int]
    """By each client."""
    cores: dict[str, float]
    """The share of a core that each process took."""
    upsets: list[str]
    """What should not have happened, whatever the figures are."""


def measure(
    rig: LiveRig,
    gateways: list[GatewayPlan],
    serial: SerialMaster,
    duration_ms: int,
    folder: Path,
    progress: Callable[[str], None],
) -> Service:
    """The rig is new, and of no more use afterwards."""
    gc.freeze()  # A collection that visited a long line's design would hold up the simulated field.
    controllers = list(rig.children)
    serving = rig.start_gateways(gateways)
    rig.start()
    counts = folder / "clients.json"
    rig.children["clients"] = child = Child("clients", clients.__name__, _clients(rig, serving(), counts))
    try:
        _await(rig, child)
        progress("traffic")
        heard = Counter(json.loads(counts.read_text()))
        run = _Run(rig, serial, controllers)
        run.until(rig.now + duration_ms)
        heard = Counter(json.loads(counts.read_text())) - heard
    finally:
        rig.children.pop("clients").stop()
    heard = Counter({name: heard[name] for name in clients.NAMES} | {"Modbus RTU": serial.answers})
    upsets = run.upsets + [f"the {name} client heard no news" for name, news in heard.items() if not news]

    progress("bare loop")
    bare = _bare_loop(rig, min(duration_ms, _LONGEST_BARE_MS))
    if bare["answered"] < _LEAST_ANSWERED:
        upsets.append(f"the boards answered only {bare['answered']:.0%} of the bare loop's frames")
    traffic, cycles = run.traffic, round(run.seconds * 1000 / rig.design.station.timers.cycle)
    return Service(
        boards=len(rig.design.boards),
        redundant=bool(rig.redundancy or rig.boards.second_addresses),
        seconds=run.seconds,
        cycles=cycles,
        missed_cycles=run.missed,
        cycle_cpu_ms=1000 * max(map(run.cpu_s.__getitem__, controllers)) / max(cycles - run.missed, 1),
        bare_cpu_ms=bare["cpu_ms"],
        reactions_ms=traffic.reactions_ms,
        memory_mb=run.memory_mb,
        traffic={
            "routes_set": traffic.routes_set,
            "trains_started": traffic.trains_started,
            "trains_arrived": traffic.trains_arrived,
        },
        heard=dict(heard),
        cores={name: used / run.seconds for name, used in run.cpu_s.items()},
        upsets=upsets,
    )


class _Run:
    def __init__(self, rig: LiveRig, serial: SerialMaster, controllers: list[str]) -> None:
        self._rig, self._serial, self._controllers = rig, serial, controllers
        self._pids = {name: child.pid for name, child in rig.children.items()}
        self.traffic = Traffic(rig, Random(0))
        self.memory_mb: list[float] = []

    def until(self, end: int) -> None:
        rig, controls = self._rig, [psutil.Process(self._pids[name]) for name in self._controllers]
        timeouts, missed = self._timeouts(), int(rig.values[_MISSED])
        cpu, began, sample_at = self._cpu(), time.monotonic(), rig.now
        while rig.now < end:
            rig.tick()
            self.traffic.attend()
            self._serial.attend(rig.now)
            if rig.now >= sample_at:
                sample_at += 1000
                self._check_alive()
                with suppress(psutil.Error):
                    self.memory_mb.append(max(each.memory_info().rss for each in controls) / 1e6)
        self._check_alive()
        self.cpu_s = {name: used - cpu.get(name, 0) for name, used in self._cpu().items()}
        self.seconds = time.monotonic() - began
        # While the controller is silent its count reads as nought.
        if not rig.run_until(rig.counters, rig.start_timeout_ms):
            raise RigError("the central controller does not answer")
        self.missed = int(rig.values[_MISSED]) - missed
        self.upsets = [f"the monitor saw {violation}" for violation in rig.monitor.violations]
        if lost := self._timeouts() - timeouts:
            self.upsets.append(f"links to boards timed out {lost:,} times")

    def _timeouts(self) -> int:
        return sum(ends["host"].get("timeouts", 0) for ends in self._rig.counters().values())

    def _check_alive(self) -> None:
        for name, pid in self._pids.items():
            if self._rig.children[name].pid != pid:
                raise RigError(f"the process of the {name} ended during the run")

    def _cpu(self) -> dict[str, float]:
        """Seconds so far. The rig's nameless processes are its boards, and a child's own are its channels."""
        names = {pid: name for name, pid in self._pids.items()}
        used = {"field": time.process_time()}
        for child in psutil.Process().children():
            name = names.get(child.pid, "boards")
            with suppress(psutil.NoSuchProcess):  # A channel that lags is replaced.
                for process in child, *child.children(recursive=True):
                    part = name if process is child else "channels"
                    used[part] = used.get(part, 0) + sum(process.cpu_times()[:2])
        return used


def _clients(rig: LiveRig, said: list[str], counts: Path) -> clients.Setup:
    at = dict(re.findall(r"^(.*) at (\S+)$", "\n".join(said), re.MULTILINE))
    host, _, port = at["Modbus TCP"].rpartition(":")
    watched = [key for key in rig.values if (key.group, key.field) in _WATCHED]
    return clients.Setup(at["OPC UA"], at["panel"], (host, int(port)), watched, counts)


def _bare_loop(rig: LiveRig, duration_ms: int) -> Message:
    while rig.children:
        rig.children.popitem()[1].stop()
    station, peers = rig.design.station, []
    for board in rig.design.boards.values():
        config, key = Config(configuration(station, board)), rig.boards.keys[board.id]
        size = messages.command_size(
            len(config.signals), len(config.points), len(config.relays + config.crossings)
        )
        command = Link(frame.COMMAND, HOST_ID, board.id, key, config.digest, 0, os.urandom(16)).seal(
            bytes(size), 0
        )
        address = rig.boards.addresses[board.id]
        assert isinstance(address, tuple)
        peers.append(bare_loop.Peer(board.id, address, key, command))
    cycle = station.timers.cycle
    child = Child("bare loop", bare_loop.__name__, bare_loop.Setup(peers, cycle, duration_ms // cycle))
    try:
        return _await(rig, child)
    finally:
        child.stop()


def _await(rig: LiveRig, child: Child) -> Message:
    while (greeting := child.ready()) is None:
        rig.tick()
    return greeting
