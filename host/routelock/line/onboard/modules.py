"""The modules that tell the supervisor what they sense, and the display that shows what it decides."""

from collections.abc import Collection, Iterable
from enum import StrEnum
from math import ceil, inf, isfinite
from typing import Protocol, TypeVar

from ..cab import KMH, Light, Receiver
from .braking import Braking, Limit
from .chainage import Fix, Survey
from .interface import Alarm, Cause, Inputs, Outputs
from .network import Network
from .nmea import Sentences

FIX_TIMEOUT_MS = 3_000

_Name = TypeVar("_Name", bound=StrEnum)
_NO_LIMIT = Limit(inf, inf)
_UNLIMITED_KMH = 409.5
"""The largest value of a signal that holds a limit."""


class Sensor(Protocol):
    def step(self, now: int, inputs: Inputs, network: Network) -> None: ...


class SpeedSensor:
    def __init__(self, index: int) -> None:
        self._index, self._message = index, f"Speed{index + 1}"

    def step(self, now: int, inputs: Inputs, network: Network) -> None:
        if network.due(now, self._message):
            speed = abs(inputs.speeds[self._index]) / KMH
            valid = isfinite(speed)
            rounded_up = ceil(min(speed, 1e3) * 10 - 1e-6) / 10 if valid else 0
            network.send(now, self._message, {"Speed": rounded_up, "Valid": valid})


class CabReceiver:
    def __init__(self) -> None:
        self._receiver = Receiver()

    def step(self, now: int, inputs: Inputs, network: Network) -> None:
        code = self._receiver.feed(now, inputs.rail, inputs.walsh)
        if network.due(now, "CabCode"):
            network.send(now, "CabCode", {"Code": code or 0})


class Radio:
    def __init__(self, braking: Braking) -> None:
        self._braking = braking

    def step(self, now: int, inputs: Inputs, network: Network) -> None:
        held = inputs.authority
        if network.due(now, "Authority"):
            signals = {
                "Held": held is not None,
                "Distance": held.distance if held else 0,
                "Age": held.age / 1000 if held else 0,
                "SupersedesCode": held is not None and held.supersedes_code,
            }
            network.send(now, "Authority", signals)
        if network.due(now, "AuthorityLimits"):
            limits = held.limits if held else ()
            ceiling = min((limit.speed for limit in limits if not limit.distance > 0), default=inf)
            ahead = (limit for limit in limits if limit.distance > 0)
            target = min(ahead, key=self._braking.permitted, default=_NO_LIMIT)
            signals = {
                "Ceiling": ceiling / KMH,
                "TargetSpeed": target.speed / KMH,
                "TargetDistance": target.distance,
            }
            network.send(now, "AuthorityLimits", signals)


class Positioner:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._sentences = Sentences()
        self._fix, self._chainage = Fix.SILENT, 0.0
        self._time, self._at = "", 0

    def step(self, now: int, inputs: Inputs, network: Network) -> None:
        for time, place in self._sentences.feed(inputs.nmea) if inputs.nmea else ():
            if place is None:
                self._fix, self._at = Fix.NO_FIX, now
            elif time != self._time:  # A receiver that has hung repeats its last fix, time and all.
                chainage = self._survey.chainage(*place)
                self._fix = Fix.OFF_THE_LINE if chainage is None else Fix.GOOD
                self._chainage, self._time, self._at = chainage or 0, time, now
        if now - self._at > FIX_TIMEOUT_MS:
            self._fix = Fix.SILENT
        if network.due(now, "Position"):
            chainage = round(self._chainage, 1) if self._fix is Fix.GOOD else 0
            network.send(now, "Position", {"Chainage": chainage, "Fix": list(Fix).index(self._fix)})


def report(now: int, outputs: Outputs, network: Network) -> None:
    """The supervisor's frames for the display."""
    if network.due(now, "Status"):
        signals = {
            "Speed": (outputs.speed or 0) / KMH,
            "SpeedKnown": outputs.speed is not None,
            "Brake": outputs.brake,
            "Whistle": outputs.whistle,
            "Permitted": outputs.permitted / KMH,
            "Code": outputs.code or 0,
            "Light": list(Light).index(outputs.light),
        }
        network.send(now, "Status", signals)
    if network.due(now, "Diagnosis"):
        signals = {"Alarms": _bits(Alarm, outputs.alarms), "Causes": _bits(Cause, outputs.causes)}
        network.send(now, "Diagnosis", signals)


def speed_limit(kmh: float) -> float:
    return kmh * KMH if kmh < _UNLIMITED_KMH else inf


def chainage_heard(network: Network) -> float | None:
    position = network.watches["Position"].signals
    return position["Chainage"] if position and position["Fix"] == 0 else None


def displayed(network: Network) -> Outputs | None:
    """What the driver sees. None, a blank screen, while the supervisor is not heard."""
    status, diagnosis = network.watches["Status"].signals, network.watches["Diagnosis"].signals
    if status is None or diagnosis is None:
        return None
    return Outputs(
        brake=bool(status["Brake"]),
        whistle=bool(status["Whistle"]),
        light=dict(enumerate(Light)).get(int(status["Light"]), Light.DARK),
        code=int(status["Code"]) or None,
        permitted=speed_limit(status["Permitted"]),
        speed=status["Speed"] * KMH if status["SpeedKnown"] else None,
        chainage=chainage_heard(network),
        alarms=_names(Alarm, int(diagnosis["Alarms"])),
        causes=_names(Cause, int(diagnosis["Causes"])),
    )


def _bits(order: Iterable[_Name], present: Collection[_Name]) -> int:
    return sum(1 << place for place, name in enumerate(order) if name in present)


def _names(order: Iterable[_Name], bits: int) -> frozenset[_Name]:
    return frozenset(name for place, name in enumerate(order) if bits >> place & 1)
