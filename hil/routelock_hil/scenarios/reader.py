"""Reading one step."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial

from micropython_oc.link import CAUSES
from routelock.boards.wires import KINDS
from routelock.central import Command, Verb
from routelock.central.redundancy import CHANNELS
from routelock.reading import Mapping as MappingNode
from routelock.reading import Node, Place, Reader, Scalar
from routelock.reading.reader import holds
from routelock.station import Position

from ..faults import FAULTS, ON_TRAINS
from ..monitor import RULES
from ..rigs import Design
from . import train_reader
from .fault_reader import SETTINGS, read_fault
from .observe import IN_THE_CAB, STATES
from .steps import (
    Break,
    Drive,
    Expect,
    Give,
    KeepCalling,
    Move,
    Occupy,
    Race,
    Rejected,
    Repair,
    Step,
    Switch,
    Wait,
)
from .train_steps import MEASURES, RadioRejected
from .write import StepData, as_data, step_text

_ASPECT_IN_FULL = "two yellows, the upper flashing"

_Fields = dict[str, Node]


@dataclass(frozen=True)
class Line:
    """A step, and how and where it was written."""

    step: Step
    text: str
    place: Place


def read_step(step: StepData | str, design: Design, trains: dict[str, None]) -> Line:
    """One step that is in no file. `trains` are those named so far, and is added to."""
    reader = Reader(step if isinstance(step, str) else step_text(step), "")
    line = StepReader(reader, design, trains).line(reader.root)
    reader.finish()
    assert line
    return line


class StepReader:
    def __init__(
        self,
        reader: Reader,
        design: Design,
        trains: dict[str, None] | None = None,
        boards: Collection[str] = (),
    ) -> None:
        self._reader = reader
        self._design = design
        self._station = station = design.station
        self._trains = {} if trains is None else trains
        self._names: Mapping[str, Collection[str]] = {
            "signal": station.signals,
            "point": station.points,
            "section": station.sections,
            "crossing": station.level_crossings,
            "input": station.spare_inputs,
            "relay": station.spare_relays,
            "track": station.tracks,
            "route": design.table,
            "board": boards or design.boards,
            "controller": ("central", "standby"),
            "channel": tuple(CHANNELS["2oo3"]),
            "train": self._trains,
            "monitor": RULES,
        }
        self._readers: dict[str, Callable[[Node], Step | None]] = {
            **{verb: partial(self._give, verb) for verb in Verb},
            "refused": self._refused,
            "race": self._race,
            "expect": self._expect,
            "rejected": self._rejected,
            "wait": self._wait,
            "occupy": partial(self._occupy, True),
            "clear": partial(self._occupy, False),
            "switch": self._switch,
            "move": self._move,
            "fault": self._fault,
            "repair": self._repair,
            "train": partial(train_reader.read_train, reader, station=station, trains=self._trains),
            **{order: partial(self._drive, order) for order in ("halt", "resume", "reverse", "remove")},
        }

    def line(self, node: Node) -> Line | None:
        if isinstance(node, Scalar) and node.text.casefold() == Verb.CONFIRM:
            return Line(Give(Command(Verb.CONFIRM)), node.text, self._reader.place(node))
        found = self._one_of(node, "a step", self._readers)
        step = found and self._readers[found[0]](found[1])
        return Line(step, step_text(as_data(node)), self._reader.place(node)) if step else None

    def _one_of(
        self,
        node: Node,
        what: str,
        keys: Collection[str],
        required: Collection[str] = (),
        optional: Collection[str] = (),
    ) -> tuple[str, Node, _Fields] | None:
        """A mapping with exactly one of `keys`: that key, its value, and all the mapping's fields."""
        before = len(self._reader.problems)
        fields = self._reader.fields(node, what, required, (*keys, *optional))
        present = [key for key in fields if key in keys]
        if len(present) == 1:
            return present[0], fields[present[0]], fields
        all_keys_known = isinstance(node, MappingNode) and len(fields) == len(node.pairs)
        if present:
            cause = f"{what} has both '{present[0]}' and '{present[1]}'"
            self._reader.mistake(node, cause, "Make two steps of it, each with its own '- '.")
        elif all_keys_known or len(self._reader.problems) == before:
            self._reader.mistake(node, f"{what} names nothing", f"Give one of: {', '.join(keys)}.")
        return None

    def _name(self, node: Node | None, what: str, kind: str) -> str | None:
        if kind == "alarm":
            return self._reader.text(node, what)
        if kind in ("board", "link") and isinstance(node, MappingNode):
            return self._board_of(node, what)
        if kind == "section" and isinstance(node, Scalar):
            element = self._station.elements.get(node.text)
            if element and element.name not in self._station.sections:
                cause = f"{what}: {element.name} is not a section, but part of one"
                self._reader.mistake(node, cause, f"Write '{element.section}'.")
                return None
        kind = "board" if kind == "link" else "train" if kind in (*ON_TRAINS, *IN_THE_CAB) else kind
        return self._reader.reference(node, what, kind, self._names[kind])

    def _board_of(self, node: Node, what: str) -> str | None:
        """A board by something that it serves, so that the scenario outlives a new pin plan."""
        found = self._one_of(node, f"the board in {what}", KINDS)
        name = found and self._name(found[1], what, found[0])
        if not (found and name):
            return None
        return self._name(Scalar(node.line, self._design.board_of[found[0], name]), what, "board")

    def _command(self, verb: Verb, node: Node) -> Command | None:
        if verb is Verb.CONFIRM:
            return Command(verb) if self._reader.keyword(node, "'confirm'", ("restart",)) else None
        if verb is Verb.THROW:
            throw = self._put(node, "'throw'", "point", list(Position))
            return Command(verb, throw[0], Position(throw[1])) if throw else None
        if len(verb.kinds) == 1:
            name = self._name(node, f"'{verb}'", verb.kinds[0])
            return Command(verb, name) if name else None
        found = self._one_of(node, f"'{verb}'", verb.kinds)
        name = found and self._name(found[1], f"'{verb}'", found[0])
        return Command(verb, name, kind=found[0]) if found and name else None

    def _put(self, node: Node, what: str, kind: str, states: Collection[str]) -> tuple[str, str] | None:
        """A thing, and the state that it is to be put in."""
        fields = self._reader.fields(node, what, (kind, "to"))
        name = self._name(fields.get(kind), what, kind)
        state = self._reader.keyword(fields.get("to"), "'to'", states)
        return (name, state) if name and state else None

    def _switch(self, node: Node) -> Step | None:
        found = self._put(node, "'switch'", "input", STATES["input"])
        return Switch(found[0], found[1] == "on") if found else None

    def _move(self, node: Node) -> Step | None:
        found = self._put(node, "'move'", "point", list(Position))
        return Move(found[0], Position(found[1])) if found else None

    def _give(self, verb: Verb, node: Node) -> Step | None:
        if verb is Verb.CALL_ON and isinstance(node, MappingNode):
            fields = self._reader.fields(node, "'call-on'", ("route", "for"))
            route = self._name(fields.get("route"), "'call-on'", "route")
            return KeepCalling(Command(verb, route), self._duration(fields, "for")) if route else None
        command = self._command(verb, node)
        return Give(command) if command else None

    def _refused(self, node: Node) -> Step | None:
        if not (found := self._one_of(node, "'refused'", list(Verb), (), ("because",))):
            return None
        verb, target, fields = found
        because = self._reader.text(fields.get("because"), "'because'")
        command = self._command(Verb(verb), target)
        return Give(command, True, because or "") if command else None

    def _race(self, node: Node) -> Step | None:
        routes = [self._name(item, "'race'", "route") or "" for item in self._reader.items(node, "'race'")]
        if len(set(routes)) < 2 and all(routes):
            self._reader.mistake(node, "'race' needs two different routes or more", "Write 'race: [A, B]'.")
        return Race(tuple(routes))

    def _expect(self, node: Node) -> Step | None:
        measures = MEASURES if holds(node, "train") else ()
        required = () if any(holds(node, measure) for measure in measures) else ("is",)
        optional = ("is", "within", "after", "for", *measures)
        if not (found := self._one_of(node, "'expect'", STATES, required, optional)):
            return None
        kind, target, fields = found
        name = self._name(target, "'expect'", kind)
        said = fields.get("is")
        if isinstance(said, Scalar) and said.text.casefold() == _ASPECT_IN_FULL:
            said = Scalar(said.line, "two-yellows-flashing")
        state = self._reader.keyword(said, f"the state of a {kind}", STATES[kind])
        within, after, hold = (self._duration(fields, key) for key in ("within", "after", "for"))
        if after > within:
            self._reader.mistake(
                node, "'after' is later than 'within'", "Give a 'within' that is no shorter."
            )
        given = [key for key in fields if key in ("is", *measures)]
        if len(given) > 1:
            self._reader.mistake(
                node, f"'expect' has both '{given[0]}' and '{given[1]}'", "Make two steps of it."
            )
        elif name and not required:
            elements, times = self._station.elements, (within, after, hold)
            return train_reader.read_measure(self._reader, given[0], fields[given[0]], elements, name, times)
        return Expect(kind, name, state, within, after, hold) if name and state else None

    def _rejected(self, node: Node) -> Step | None:
        link, ends = ("radio", ("train", "centre")) if holds(node, "radio") else ("link", ("board", "host"))
        fields = self._reader.fields(node, "'rejected'", (link, "by", "cause"), ("within",))
        name = self._name(fields.get(link), "'rejected'", link)
        end = self._reader.keyword(fields.get("by"), "'by'", ends)
        cause = self._reader.keyword(fields.get("cause"), "'cause'", (*CAUSES, "lost", "timeouts"))
        step = RadioRejected if link == "radio" else Rejected
        return step(name, end, cause, self._duration(fields, "within")) if name and end and cause else None

    def _duration(self, fields: _Fields, key: str, low: int = 0) -> int:
        return self._reader.duration(fields.get(key), f"'{key}'", low) or 0

    def _wait(self, node: Node) -> Step | None:
        return Wait(self._duration({"wait": node}, "wait"))

    def _occupy(self, occupied: bool, node: Node) -> Step | None:
        section = self._name(node, "'occupy'" if occupied else "'clear'", "section")
        return Occupy(section, occupied) if section else None

    def _fault(self, node: Node) -> Step | None:
        if not (found := self._one_of(node, "'fault'", FAULTS, ("kind",), (*SETTINGS, "for"))):
            return None
        target, named, fields = found
        name = self._name(named, "'fault'", target)
        fault = read_fault(self._reader, self._station, node, target, name, fields)
        return Break(fault, self._duration(fields, "for", 1)) if fault else None

    def _repair(self, node: Node) -> Step | None:
        found = self._one_of(node, "'repair'", FAULTS)
        name = found and self._name(found[1], "'repair'", found[0])
        return Repair(found[0], name) if found and name else None

    def _drive(self, order: str, node: Node) -> Step | None:
        name = self._name(node, f"'{order}'", "train")
        return Drive(order, name) if name else None
