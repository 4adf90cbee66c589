"""The panel's way to the simulated field, which lives in this process. It is a second feed, carrying scenario steps."""

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from routelock_hil.equipment import BUSES, MODULES
from routelock_hil.faults import FAULTS, ON_TRAINS, Refused, Unsupported
from routelock_hil.scenarios.recording import IN_THE_FIELD, Recording
from routelock_hil.scenarios.rehearsal import Rehearsal
from routelock_hil.scenarios.write import StepData

from ..boards.wires import lamp_bits
from ..central import feed
from ..central.child import Child
from ..central.feed import FeedAddress, Message, Update
from ..central.feed_server import FeedServer
from ..reading import InputError
from ..station import Position
from .line_view import charts_of, equipped_trains

_HEARTBEAT_MS = 100


class Simulator:
    """It answers once it is given a `Recording` to act through."""

    def __init__(self) -> None:
        address = FeedAddress(0, secrets.token_hex(16))
        self._server = FeedServer(address, _heartbeat)
        self.address = replace(address, port=self._server.port)
        self._due = 0
        self._saving: tuple[Rehearsal, Child] | None = None
        self._answers: dict[str, Callable[[Recording, Message], Any]] = {
            "state": _state,
            "faults": lambda recording, request: list(_faults(recording, request["kind"], request["name"])),
            "train-faults": lambda recording, request: [
                fault for target in ON_TRAINS for fault in _faults(recording, target, request["train"])
            ],
            "charts": lambda recording, request: charts_of(
                recording.rig, request["train"], tuple(request["size"])
            ),
            "step": _step,
            "save": self._save,
            "saved": self._saved,
        }

    def attend(self, recording: Recording) -> None:
        for gateway, request in self._server.requests():
            if time.monotonic() < request["expires"]:
                answer = self._answers[request["ask"]](recording, request)
                gateway.queue(feed.encode({"tag": request["tag"], "answer": answer}))
        if recording.rig.now >= self._due:
            self._due = recording.rig.now + _HEARTBEAT_MS
            self._server.publish(_heartbeat())
        self._server.flush()

    def close(self) -> None:
        if self._saving:
            self._saving[1].stop()

    def _save(self, recording: Recording, _: Message) -> str:
        if not recording.entries:
            return "nothing has been done yet"
        self.close()
        rehearsal = Rehearsal(recording.rig.design.table, list(recording.entries))
        self._saving = rehearsal, Child("replay", Rehearsal.__module__, rehearsal)
        return ""

    def _saved(self, *_: object) -> Message | None:
        if not self._saving:
            return None
        rehearsal, child = self._saving
        try:
            return child.ready()
        except InputError:
            child.stop()
            return rehearsal.as_recorded("It is unchecked, since its replay did not finish.")


def _heartbeat() -> Message:
    return feed.update_message(Update(time.time(), 0, {}, []))


def _state(recording: Recording, _: Message) -> Message:
    plant = recording.rig.plant
    polled = plant.station.polled_inputs
    return {
        "trains": [
            {
                "name": name,
                "on": train.pieces[-1].element,
                "speed": round(train.speed * 3.6),
                "halted": train.halted,
            }
            for name, train in plant.trains.items()
        ],
        "vehicles": [name for name, section in plant.sections.items() if section.vehicle],
        "faults": [
            {"target": each.target, "name": each.name, "words": str(each)} for each in recording.faults
        ],
        "inputs": [name for name in plant.station.spare_inputs if name not in polled],
        "steps": len(recording.entries),
        "radio_block": ("key", "radio_block") in plant.station.places,
        **({"line": list(equipped_trains(recording.rig))} if recording.rig.line else {}),
    }


def _step(recording: Recording, request: Message) -> str:
    """Why it was not done, if it was not."""
    try:
        line = recording.read(request["step"])
        if not isinstance(line.step, IN_THE_FIELD):
            return "only what happens in the field can be simulated"
        recording.perform(line)
    except InputError as error:
        return f"{error.problems[0].cause}. {error.problems[0].fix}"
    except (Refused, Unsupported) as error:
        return str(error)
    recording.by_hand = True
    return ""


def _faults(recording: Recording, kind: str, name: str) -> Iterator[StepData]:
    """Every fault that this thing can have, as what follows `fault:` in a step."""
    signal = recording.rig.design.station.signals.get(name)
    choices: dict[str, list[str]] = {
        "lamp": list(lamp_bits(signal)) if signal else [],
        "motor": list(Position),
        "bus": list(BUSES),
        "module": list(MODULES),
    }
    for fault, settings in FAULTS.get(kind, {}).items():
        needed = [{setting: choice} for setting in settings for choice in choices.get(setting, ())]
        for setting in needed or [{}]:
            step = {kind: name, "kind": fault, **setting}
            with suppress(InputError):
                recording.read({"fault": step})
                yield step
