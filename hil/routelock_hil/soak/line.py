"""The soak of a station that has `radio_block`: equipped trains, their faults, and someone who keeps them moving."""

from random import Random

from routelock.reading import format_duration
from routelock.routes import RouteKind

from ..equipment import BUSES, CATEGORIES, MODULES
from ..faults import FAULTS, ON_TRAINS
from ..plant import EquippedTrain, Train
from ..radio import Way
from ..rigs import Rig
from ..scenarios.observe import observe
from ..scenarios.write import StepData
from .moves import Chooser, Rulebook, held_routes

_PATIENCE_MS = 150_000
"""A train that has stood for this long is in the way."""
_LONGEST_FAULT_MS = {"radio": 100_000, "code": 30_000, "can": 10_000, "driver": 40_000, "train": 60_000}
_MODULES = [name for name in MODULES if name != "speed2"]
"""`sensor-low` spoils speed1, and with both sensors wrong no unit could know the speed."""
_EQUIPPED = {"true": 12, "radio": 4, "cab": 1, "false": 1}


class LineChooser(Chooser):
    def __init__(self, rig: Rig, random: Random) -> None:
        super().__init__(rig, random)
        self._starts = [
            each for each in self._starts if each.main and each.rear not in self._station.lines
        ] or self._starts
        self._moved_at: dict[str, tuple[float, int]] = {}
        # Trains take minutes to get anywhere, so what hinders them is rarer than at a station.
        self._menu |= {
            self._set_any: 1,
            self._withdraw: 2,
            self._throw: 3,
            self._restrict: 2,
            self._call_on: 0,
        }
        self._menu |= {self._field_fault: 3, self._equipment_fault: 1, self._wait: 45, self._train_fault: 16}

    def _set_for_train(self) -> StepData | None:
        """From one of the next signals ahead of a train, so that it need not stop there."""
        trains = list(self._rig.plant.trains.values())
        routes = self._routes_ahead(self._random.choice(trains)) if trains else []
        return {"set": self._random.choice(routes)} if routes else None

    def _routes_ahead(self, train: Train) -> list[str]:
        rig = self._rig
        for _, signal in train.signals_ahead(rig.plant):
            if signal.name not in rig.plant.permissive:
                routes = [
                    each for each in rig.design.table.starting_at(signal.name) if each.kind is RouteKind.TRAIN
                ]
                if not any(
                    each.automatic and observe(rig, "route", each.name)[0] == "locked" for each in routes
                ):
                    return [route.name for route in routes]
        return []

    def _withdraw(self) -> StepData | None:
        """Chiefly the routes that no train is going to release."""
        left = [
            route.name
            for route in held_routes(self._rig)
            if "in-use" in observe(self._rig, "route", route.name)
        ]
        if left and self._random.random() < 0.5:
            return {"release": self._random.choice(left)}
        return super()._withdraw()

    def _train(self) -> StepData | None:
        step, random = super()._train(), self._random
        if step:
            (equipped,) = random.choices(list(_EQUIPPED), list(_EQUIPPED.values()))
            speeds = (40, 60, 90, 130) if equipped in ("true", "radio") else (40, 60)
            step["train"] |= {"speed": random.choice(speeds), "equipped": equipped}
            if equipped in ("true", "cab"):
                step["train"]["category"] = random.choice(CATEGORIES)
        return step

    def _drive(self) -> StepData | None:
        rig, random = self._rig, self._random
        trains = [train for train in rig.plant.trains.values() if train.top_speed]
        if not trains:
            return None
        train = random.choice(trains)
        head, since = self._moved_at.get(train.name, (None, 0))
        if head != train.head:
            self._moved_at[train.name] = train.head, rig.now
            return None
        if train.halted and _has_radio(train):
            return {"resume": train.name}
        if rig.now - since < _PATIENCE_MS and self._routes_ahead(train):
            return None
        in_station = train.pieces[0].element not in self._station.lines
        return {"reverse" if in_station and random.random() < 0.5 else "remove": train.name}

    def _train_fault(self) -> StepData | None:
        """No fault takes both the unit and the driver away, as a failed brake would."""
        rig, random = self._rig, self._random
        if not (rig.line and rig.line.cabs):
            return None
        name = random.choice(list(rig.line.cabs))
        (target,) = random.choices(ON_TRAINS, (4, 2, 2, 1, 1))
        kind = random.choice([each for each in FAULTS[target] if each != "brake-failed"])
        if target == "driver" and not _has_radio(rig.plant.trains.get(name)):
            return None  # With a code alone, only the driver stops a train whose code is lost.
        choices = {"bus": BUSES, "module": _MODULES, "snr": (11, 12, 13, 14), "load": (1.2, 2, 2.8)}
        fault = {target: name, "kind": kind}
        fault |= {
            key: str(random.choice(list(choices[key]))) for key in FAULTS[target][kind] if key in choices
        }
        if target == "radio" and kind != "handovers":
            fault["direction"] = random.choice(("both", *Way))
        lasts = random.randrange(1000, _LONGEST_FAULT_MS[target], 100)
        return {"fault": {**fault, "for": format_duration(lasts)}}


class LineRulebook(Rulebook):
    """An equipped train may stand between signals and set off again, so staff must think of where it may go."""

    def allows(self, step: StepData) -> bool:
        rig, station = self._rig, self._rig.design.station
        ((verb, what),) = step.items()
        trains = rig.plant.trains
        if verb == "fault" and (target := next(iter(what))) in ON_TRAINS:
            return what[target] in trains
        if verb == "resume":
            return what in trains
        if verb in ("confirm", "move"):
            barred = any(name in station.points for train in trains.values() for name in self._open_to(train))
        elif verb == "train":
            section = station.sections[station.section_of(what["on"])]
            barred = any(name in section for train in trains.values() for name in self._open_to(train))
        elif verb == "release":
            inside = rig.design.table[what].sections[:-1]
            barred = any(rig.plant.sections[section].occupied for section in inside)
        else:
            barred = False
        return not barred and super().allows(step)

    def _open_to(self, train: Train) -> set[str]:
        """The elements up to the next main signal, and any others that its authority covers."""
        plant = self._rig.plant
        covered = train.authorised_over(plant) if isinstance(train, EquippedTrain) else ()
        return {*covered, *(piece.element for piece in train.way_to_signal(plant))}


def _has_radio(train: Train | None) -> bool:
    return isinstance(train, EquippedTrain) and train.needs_authority
