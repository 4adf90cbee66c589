"""A test stand: it plays the train, the rails and the radio for a unit, as typed commands tell it to."""

import re
from collections.abc import Collection
from math import inf

from ...reading import InputError, hints, parse_duration
from ...reading.problems import quoted
from ..cab import KMH, Transmitter
from ..cab.codes import CODES
from ..cab.transmitter import FAULTS as CODE_FAULTS
from ..cab.walsh import WALSH
from .braking import Limit
from .interface import Authority, Cause, Inputs, Outputs, Settings
from .network import BUS_FAULTS, MODULE_FAULTS
from .unit import Unit
from .watch import BUSES

HELP = """\
speed KMH [KMH] | limit KMH | signal METRES | code 1..14|none | authority METRES | radio on|off
handle | on-sight on|off | fault TARGET KIND | repair TARGET | wait DURATION | show | help | quit
A line that starts with $ is a sentence from the satellite receiver."""

_FORMS = {form.split()[0]: form for form in re.split(r" \| |\n", HELP.rpartition("\n")[0])}
_MAX_KMH = 400
_MAX_METRES = 100_000


class Stand:
    def __init__(self, unit: Unit, settings: Settings, modules: Collection[str]) -> None:
        self.busy_until = 0
        """No command is wanted before this time."""
        self._unit, self._settings, self._modules = unit, settings, modules
        self._rails = Transmitter(settings.seed)
        self._now = 0
        self._speeds = (0.0, 0.0)
        self._travelled = 0.0
        self._limit = inf
        self._signal = 0.0
        self._code: int | None = None
        self._end: float | None = None
        self._radio_off_at: int | None = None
        self._handle = self._on_sight = False
        self._nmea = b""
        self.shown: Outputs | None = None
        """What the supervisor decides if it is here, and otherwise what the display hears."""

    def step(self, now: int, nmea: bytes = b"") -> None:
        self._move((now - self._now) / 1000)
        self._now = now
        age = 0 if self._radio_off_at is None else now - self._radio_off_at
        inputs = Inputs(
            speeds=self._speeds,
            rail=self._rails.samples(now, self._code, WALSH[0]),
            walsh=WALSH[0],
            authority=None if self._end is None else Authority(self._end - self._travelled, age),
            nmea=self._nmea + nmea,
            limits=[Limit(0, self._limit)],
            to_signal=self._signal - self._travelled,
            handle=self._handle,
            on_sight=self._on_sight,
        )
        self._handle, self._nmea = False, b""
        outputs = self._unit.step(now, inputs)
        self.shown = outputs if "supervisor" in self._modules else self._unit.display

    def _move(self, seconds: float) -> None:
        shown = self.shown
        if shown and shown.brake and Cause.STARTING not in shown.causes:
            lost = self._settings.braking.emergency * seconds
            self._speeds = max(self._speeds[0] - lost, 0), max(self._speeds[1] - lost, 0)
        # The wheels may be another process's.
        self._travelled += max(*self._speeds, (shown and shown.speed) or 0) * seconds

    def obey(self, line: str) -> None:
        """Raises `InputError`. `show`, `help` and `quit` are for the caller."""
        if line.startswith("$"):
            self._nmea += f"{line}\r\n".encode()
            return
        match line.casefold().split():
            case ["speed", first, *second] if len(second) < 2:
                self._speeds = _speed(first), _speed(second[0] if second else first)
            case ["limit", kmh]:
                self._limit = _speed(kmh)
            case ["signal", metres]:
                self._signal = self._travelled + _number(metres, _MAX_METRES, "metres")
            case ["code", code]:
                self._code = (
                    None if code == "none" else int(_one_of(code, [*map(str, CODES), "none"], "code"))
                )
            case ["authority", metres]:
                end = self._travelled + _number(metres, _MAX_METRES, "metres")
                if self._radio_off_at is not None:
                    raise InputError.of("no authority can arrive while the radio is off", "Type: radio on")
                self._end = end
            case ["radio", "on"]:
                self._radio_off_at = None
            case ["radio", "off"]:
                self._radio_off_at = self._now if self._radio_off_at is None else self._radio_off_at
            case ["handle"]:
                # Long enough for the unit to see it let go, before the next press.
                self._handle, self.busy_until = True, self._now + 300
            case ["on-sight", "on" | "off" as key]:
                self._on_sight = key == "on"
            case ["fault", target, kind]:
                self._fault(target, kind)
            case ["repair", target]:
                self._fault(target, None)
            case ["wait", *words] if (ms := parse_duration("".join(words))) is not None:
                self.busy_until = self._now + ms
            case [word, *_] if word in _FORMS:
                raise InputError.of(f"cannot read {quoted(line)}", f"Type: {_FORMS[word]}")
            case [word, *_]:
                raise InputError.of(f"there is no command {quoted(word)}", hints.suggest(word, _FORMS))

    def _fault(self, target: str, kind: str | None) -> None:
        senders = [module for module in self._modules if module != "display"]
        _one_of(target, [*(f"bus-{bus}" for bus in BUSES), "code", *senders], "local target")
        if target == "code":
            self._rails.faults = {_one_of(kind, CODE_FAULTS, "fault")} if kind else set()
            return
        faults, name = self._unit.faults, target.removeprefix("bus-")
        held, kinds = (faults.buses, BUS_FAULTS) if name in BUSES else (faults.modules, MODULE_FAULTS)
        if kind:
            held[name] = _one_of(kind, kinds, "fault")
        else:
            held.pop(name, None)


def _one_of(word: str, known: Collection[str], what: str) -> str:
    if word not in known:
        raise InputError.of(f"there is no {what} {quoted(word)}", f"Use one of: {', '.join(known)}.")
    return word


def _speed(text: str) -> float:
    return _number(text, _MAX_KMH, "km/h") * KMH


def _number(text: str, most: int, unit: str) -> float:
    if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", text) and float(text) <= most:
        return float(text)
    raise InputError.of(f"{quoted(text)} cannot be {unit}", f"Write a plain number from 0 to {most}.")
