"""The time to load a station, and the cost of a route request. It is also the program that each measurement runs in."""

import gc
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from random import Random
from statistics import mean
from typing import Any, NamedTuple

from micropython_oc import messages
from micropython_oc.frame import KEY_SIZE
from routelock.boards import plan_boards
from routelock.central import Command, Reply, Verb
from routelock.central.board_link import BoardLink
from routelock.central.controller import Controller
from routelock.central.inputs import Inputs
from routelock.logic import compile_logic
from routelock.reading import InputError
from routelock.routes import route_table
from routelock.station import Station, load_station

from ..rigs import RigError
from .longer import lengthened, same_routes

TIMES = 10
_ROUTES, _ROUNDS = 50, 5
_HOUR_MS = 3_600_000
"""No timer is longer."""


class Load(NamedTuple):
    routes: int
    cpu_s: float
    """From the file to the end of the first cycle."""


class Request(NamedTuple):
    """Means over the routes that were requested."""

    cpu_us: float
    equations: float


class Comparison(NamedTuple):
    """Each pair is for the station, and for one `TIMES` as long."""

    loads: tuple[Load, Load]
    requests: tuple[Request, Request]
    requested: int


def compare(station: Station, folder: Path) -> Comparison:
    # If joining would change every route, the copies stand side by side.
    try:
        joined = bool(pairs := same_routes(station, TIMES // 2, joined=True))
        pairs = pairs or same_routes(station, TIMES // 2, joined=False)
    except InputError as error:
        raise RigError(f"the station cannot be repeated: {error.problems[0].cause}") from None
    short, long = str(folder / "short.yaml"), str(folder / "long.yaml")
    for path, times in (short, 1), (long, TIMES):
        Path(path).write_text(lengthened(station, times, joined), encoding="utf-8")
    # The short is loaded before and after, in case the machine's speed drifts.
    before = Load(*_in_fresh_process(short))
    routes, cpu_s, *costs = _in_fresh_process(long, short, Random(0).sample(pairs, min(len(pairs), _ROUTES)))
    after = Load(*_in_fresh_process(short))
    if not costs:
        raise RigError("no route is granted with the station at rest, so no request could be timed")
    once, longer = (Request(*map(mean, zip(*side, strict=True))) for side in zip(*costs, strict=True))
    loads = Load(before.routes, (before.cpu_s + after.cpu_s) / 2), Load(routes, cpu_s)
    return Comparison(loads, (once, longer), len(costs))


def _in_fresh_process(*job: object) -> Any:
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, input=json.dumps(job), capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        *_, cause = "its process was killed, perhaps for want of memory", *done.stderr.splitlines()
        raise RigError(f"a station {TIMES} times as long could not be loaded: {cause}")
    return json.loads(done.stdout)


def _job(path: str, short: str = "", pairs: Sequence[tuple[str, str]] = ()) -> list[object]:
    """The load of one file. Then the costs of each pair of requests, on a short line and on this one."""
    began = time.process_time()
    controller = _load(path)
    results: list[object] = [len(controller.logic.table), time.process_time() - began]
    if short:
        operators = _Operator(_load(short)), _Operator(controller)
        for names in pairs:
            # They take turns, so that both meet the same machine. Whatever else it does can only add to a time.
            rounds = [list(map(_Operator.request, operators, names)) for _ in range(_ROUNDS)]
            if all(map(all, rounds)):
                results.append([min(trials) for trials in zip(*rounds, strict=True)])
    return results


def _load(path: str) -> Controller:
    station = load_station(path)
    table, boards = route_table(station), plan_boards(station)
    keys = {board.id: os.urandom(KEY_SIZE) for board in boards}
    controller = Controller(compile_logic(table), boards, keys, os.urandom(32), 0)
    controller.decide(0)
    controller.report()
    return controller


class _Operator:
    """Gives commands to a controller whose field is at rest. It runs all of each cycle but the frames."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._link_of = {point: link for link in controller.links.values() for point in link.points}
        self._settle(controller.links.values())
        self._cycle([Command(Verb.CONFIRM)])
        self._settle(())

    def request(self, name: str) -> Request | None:
        """The cost of its cycle and the next, if it is granted. The route is then cancelled."""
        state, route = self._controller.state, self._controller.logic.routes[name]
        began, evaluations = time.process_time(), state.evaluations
        (reply,) = self._cycle([Command(Verb.SET, name)])
        self._cycle()
        cost = Request(1e6 * (time.process_time() - began), state.evaluations - evaluations)
        self._cycle([Command(Verb.CANCEL, name)])
        self._settle({self._link_of[point]: None for lie in route.lies for point in lie.point.group})
        return cost if reply.accepted else None

    def _settle(self, links: Iterable[BoardLink]) -> None:
        reports: dict[int, bytes | None] = {link.board.id: _at_rest(link) for link in links}
        for _ in range(5):
            self._cycle(reports=reports, ms=_HOUR_MS)
            reports = {}

    def _cycle(
        self, commands: Sequence[Command] = (), reports: dict[int, bytes | None] | None = None, ms: int = 1
    ) -> list[Reply]:
        controller = self._controller
        now = controller.time_ms + ms
        controller.take(Inputs(now, reports or {}, commands=commands), now)
        controller.evaluate()
        return controller.report().replies


def _at_rest(link: BoardLink) -> bytes:
    """A board's report of signals at stop, points at plus whatever it was told, clear track and open roads."""
    signals = [messages.LIT | messages.OBEYING, messages.ALL_LAMPS] * len(link.signals)
    throws = link.command[len(link.signals) :: 2][: len(link.points)]
    points = [byte for last in throws for byte in (last, messages.PLUS | messages.AT_REST | messages.REMOTE)]
    others = [messages.CLEAR] * len(link.sections) + [messages.ON] * len(link.board.contacts)
    return bytes(signals + points + others + [messages.OPENED] * len(link.crossings))


if __name__ == "__main__":
    gc.disable()  # As in the control process.
    try:
        print(json.dumps(_job(*json.load(sys.stdin))), flush=True)
    except InputError as error:
        sys.exit(error.problems[0].cause)
    os._exit(0)  # Freeing a gigabyte of small objects takes seconds.
