"""Choosing what happens next, and ruling out what no interlocking could make safe."""

from random import Random

from routelock.boards.wires import lamp_bits
from routelock.central.redundancy import CHANNELS
from routelock.reading import format_duration, parse_duration
from routelock.routes import Route, RouteKind
from routelock.station import Position, Track

from ..faults import FAULTS
from ..plant import Train
from ..rigs import Rig
from ..scenarios.observe import observe
from ..scenarios.write import StepData

_MOST_TRAINS = 6
_TOLERATED = {
    "point": ("no-detection", "both-contacts", "jammed", "slow", "local-control"),
    "signal": ("lamp-failed",),
    "section": ("stuck", "chattering", "loss-of-shunt"),
    "crossing": ("no-detection", "stuck"),
}
# After this long, a board's watchdog would have turned a stall into a reboot.
_LONGEST_STALL_MS = 300


class Chooser:
    def __init__(self, rig: Rig, random: Random) -> None:
        self._rig = rig
        self._random = random
        self._station = station = rig.design.station
        self._routes = list(rig.design.table.values())
        self._starts = [signal for signal in station.signals.values() if signal.rear in station.tracks]
        self._trains = 0
        self._menu = {
            self._set_for_train: 16,
            self._set_any: 8,
            self._withdraw: 7,
            self._throw: 8,
            self._call_on: 2,
            self._restrict: 4,
            self._confirm: 5,
            self._train: 8,
            self._drive: 6,
            self._field_fault: 6,
            self._equipment_fault: 3,
            self._wait: 30,
        }

    def choose(self) -> StepData:
        while True:
            (kind,) = self._random.choices(list(self._menu), list(self._menu.values()))
            if step := kind():
                return step

    def _set_for_train(self) -> StepData | None:
        fronts = {
            (train.pieces[-1].element, train.pieces[-1].onward) for train in self._rig.plant.trains.values()
        }
        waiting = {
            self._station.signal_at[joint].name for joint in fronts if joint in self._station.signal_at
        }
        routes = [route.name for route in self._routes if route.entry in waiting]
        return {"set": self._random.choice(routes)} if routes else None

    def _set_any(self) -> StepData | None:
        return {"set": self._random.choice(self._routes).name} if self._routes else None

    def _withdraw(self) -> StepData | None:
        held = [route.name for route in held_routes(self._rig)]
        return (
            {self._random.choice(("cancel", "cancel", "release")): self._random.choice(held)}
            if held
            else None
        )

    def _throw(self) -> StepData | None:
        points = list(self._station.points)
        if not points:
            return None
        return {"throw": {"point": self._random.choice(points), "to": self._random.choice(list(Position))}}

    def _confirm(self) -> StepData | None:
        restarted = any(state == "restart-locked" for state in self._rig.values.values())
        return {"confirm": "restart"} if restarted else None

    def _train(self) -> StepData | None:
        if not self._starts or len(self._rig.plant.trains) >= _MOST_TRAINS:
            return None
        random, signal = self._random, self._random.choice(self._starts)
        room = self._station.tracks[signal.rear].length - 4
        length = int(min(room, random.choice((20, 80, 300))))
        if length < 1:
            return None
        self._trains += 1
        distance = int(min(room - length, random.choice((0, 30, 200)))) + 3
        where = {"on": signal.rear, "towards": signal.ahead, "distance": distance}
        return {
            "train": {"name": str(self._trains), **where, "length": length, "speed": random.choice((40, 60))}
        }

    def _drive(self) -> StepData | None:
        standing = [train for train in self._rig.plant.trains.values() if not train.speed]
        if not standing:
            return None
        train = self._random.choice(standing)
        return {
            "reverse"
            if _can_reverse(self._rig, train) and self._random.random() < 0.7
            else "remove": train.name
        }

    def _call_on(self) -> StepData | None:
        routes = [route.name for route in self._routes if self._station.signals[route.entry].kind == "entry"]
        if not routes:
            return None
        return {"call-on": {"route": self._random.choice(routes), "for": self._duration(30_000)}}

    def _restrict(self) -> StepData | None:
        """Lift a restriction more often than impose one, or the station would come to a stand."""
        random, station = self._random, self._station
        options: list[StepData] = []
        for key, value in self._rig.values.items():
            if value is True and key.field == "Blocked":
                options.append({"unblock": {key.group[:-1].lower(): key.name}})
            elif value is True and key.field == "LocalControl":
                options += [
                    {"central": key.name},
                    {"move": {"point": key.name, "to": random.choice(list(Position))}},
                ]
            elif value is True and key.field == "Disturbed":
                options.append({"reset": key.name})
        if not options or random.random() < 0.2:
            options = [{"block": {"signal": name}} for name in station.signals]
            options += [
                step for name in station.points for step in ({"block": {"point": name}}, {"local": name})
            ]
            options += [{"local": name} for name, point in station.points.items() if point.hand] * 5
            options += [
                {"switch": {"input": name, "to": to}} for name in station.spare_inputs for to in ("on", "off")
            ]
        return random.choice(options) if options else None

    def _field_fault(self) -> StepData | None:
        random, station = self._random, self._station
        target = random.choice(("point", "signal", "section", "section", "crossing"))
        if not (names := list(self._rig.plant.devices[target])):
            return None
        name = random.choice(names)
        kinds = (
            *_TOLERATED[target],
            *["disturbed"] * (target == "section" and name in station.axle_counters),
        )
        fault = {target: name, "kind": random.choice(kinds)}
        if target == "signal":
            fault["lamp"] = random.choice(list(lamp_bits(station.signals[name])))
        longest = station.timers.clear_delay // 2 if fault["kind"] == "loss-of-shunt" else 20_000
        return {"fault": {**fault, "for": self._duration(longest)}}

    def _equipment_fault(self) -> StepData | None:
        random = self._random
        target = random.choices(("link", "board", "controller"), (6, 3, 1))[0]
        if target == "controller" and self._rig.redundancy:
            return self._process_fault()
        if target == "controller":
            return {"fault": {target: "central", "kind": "killed"}}
        fault = {target: random.choice(list(self._rig.fitted)), "kind": random.choice(list(FAULTS[target]))}
        if target == "link":
            fault["direction"] = random.choice(("both", "to-board", "from-board"))
        return {
            "fault": {
                **fault,
                "for": self._duration(_LONGEST_STALL_MS if fault["kind"] == "stalled" else 8000),
            }
        }

    def _process_fault(self) -> StepData:
        redundancy = self._rig.redundancy
        things = [("controller", name) for name in ("central", "standby")[: 1 + redundancy.paired]]
        target, name = self._random.choice(
            things + [("channel", each) for each in CHANNELS[redundancy.channels]]
        )
        kind = self._random.choice(list(FAULTS[target]))
        return {"fault": {target: name, "kind": kind, "for": self._duration(3000)}}

    def _wait(self) -> StepData:
        return {"wait": self._duration(15_000)}

    def _duration(self, longest_ms: int) -> str:
        """Spread over the orders of magnitude, since races live in the short ones."""
        return format_duration(max(int(longest_ms * 100 ** -(self._random.random() ** 2)) // 10 * 10, 10))


class Rulebook:
    """What staff must see to themselves, and the limit of the faults that the design tolerates."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._detection_sound_at = 0

    def allows(self, step: StepData) -> bool:
        rig = self._rig
        ((verb, what),) = step.items()
        trains = rig.plant.trains
        if verb == "confirm":
            return not any(train.speed for train in trains.values())
        if verb == "release":
            inside = (rig.design.station.sections[section] for section in rig.design.table[what].sections)
            on_route = (
                train for part in inside for name in part for train in rig.plant.trains_on.get(name, ())
            )
            return not any(train.speed for train in on_route)
        if verb == "train":
            section = rig.design.station.section_of(what["on"])
            return (
                observe(rig, "section", section) == ("free", "clear")
                and not rig.plant.sections[section].occupied
            )
        if verb in ("reverse", "remove"):
            return what in trains and (verb == "remove" or _can_reverse(rig, trains[what]))
        if verb == "move":  # Staff look before they pull the lever.
            return (
                observe(rig, "point", what["point"])[-1] == "local"
                and what["point"] not in rig.plant.trains_on
            )
        if verb == "fault" and "section" in what:
            return self._allows_detection_fault(what["section"], parse_duration(what["for"]) or 0)
        return True

    def _allows_detection_fault(self, section: str, ms: int) -> bool:
        """One at a time, and never where a single section's word is all the evidence of a passage."""
        rig = self._rig
        for route in held_routes(rig):
            onto_vehicles = route.kind is RouteKind.SHUNT and "occupied" in observe(
                rig, "section", route.sections[-1]
            )
            if route.sections[0] == section and (len(route.steps) == 1 or onto_vehicles):
                return False
        if rig.now < self._detection_sound_at:
            return False
        self._detection_sound_at = rig.now + ms + rig.design.station.timers.clear_delay + 1000
        return True


def held_routes(rig: Rig) -> list[Route]:
    return [route for route in rig.design.table.values() if observe(rig, "route", route.name)[0] == "locked"]


def _can_reverse(rig: Rig, train: Train) -> bool:
    """It stands wholly on one track, with a signal at the end that it would set off for."""
    piece, station = train.pieces[0], rig.design.station
    on_track = len(train.pieces) == 1 and isinstance(station.elements.get(piece.element), Track)
    return on_track and not train.speed and (piece.element, piece.rear) in station.signal_at
