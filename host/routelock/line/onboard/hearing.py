"""What the supervisor knows of the other modules, from the frames that it believes."""

from typing import NamedTuple

from ..cab import KMH
from ..cab.codes import CODES
from .braking import Limit
from .frames import frames
from .interface import Alarm, Authority, Cause, Settings
from .modules import chainage_heard, speed_limit
from .network import Network
from .watch import BUSES

SPEEDS_DIFFER = 5 * KMH
"""Or a tenth of the speed, if that is more."""
_AGREEMENT_COUNTS = 2 * SPEEDS_DIFFER
"""Above this speed. Near a stand even a dead sensor agrees with the other."""
_STARTING_CYCLES = 5
"""A module has this many of its cycles to be believed in, before it is missed."""


class Heard(NamedTuple):
    speed: float | None
    code: int | None
    authority: Authority | None
    chainage: float | None
    alarms: set[Alarm]
    failures: set[Cause]
    """Those for which a train must not move."""


class Hearing:
    def __init__(self, settings: Settings, network: Network) -> None:
        self._network = network
        self._settings = settings
        fitted = {"speed1": True, "speed2": True, "radio": settings.radio, "cab": settings.cab}
        fitted["position"] = settings.survey is not None
        self._watches = [network.watches[name] for name, each in frames().items() if fitted.get(each.sender)]
        crossing = [watch for watch in self._watches if network.crosses_bus(watch.frame.name)]
        self._witnesses = crossing or self._watches
        # A slow message would go on vouching for the buses long after they had failed.
        quickest = min(watch.frame.cycle for watch in self._witnesses)
        self._deaf_after = max(each.frame.timeout for each in self._witnesses if each.frame.cycle == quickest)
        self._started: int | None = None
        self._read_low: str | None = None
        """The sensor that was the lower when they last differed. It is not believed alone until they agree."""

    def listen(self, now: int) -> Heard:
        if self._started is None:
            self._started = now
        alarms: set[Alarm] = set()
        failures: set[Cause] = set()
        for watch in self._watches:
            if watch.signals is None and now - self._started > _STARTING_CYCLES * watch.frame.cycle:
                alarms.add(Alarm(watch.frame.sender))
            for bus in BUSES:
                if watch.missing_from(bus):
                    alarms.add(Alarm(f"bus-{bus}"))
        if not any(each.signals and now - each.at <= self._deaf_after for each in self._witnesses):
            failures.add(Cause.BUSES)
            if now - self._started > 2 * self._deaf_after:
                alarms |= {Alarm.BUS_A, Alarm.BUS_B}

        speed = self._speed(alarms)
        if speed is None:
            failures.add(Cause.SPEED)
        authority = self._authority(now, speed or 0, failures) if self._settings.radio else None
        chainage = chainage_heard(self._network)
        if chainage is None and self._network.watches["Position"].signals:
            alarms.add(Alarm.NO_CHAINAGE)
        cab = self._network.watches["CabCode"].signals
        code = int(cab["Code"]) if cab and cab["Code"] in CODES else None
        return Heard(speed, code, authority, chainage, alarms, failures)

    def _speed(self, alarms: set[Alarm]) -> float | None:
        speeds = {}
        for name, alarm in ("Speed1", Alarm.SPEED1), ("Speed2", Alarm.SPEED2):
            if signals := self._network.watches[name].signals:
                if signals["Valid"]:
                    speeds[name] = signals["Speed"] * KMH
                else:
                    alarms.add(alarm)
        if len(speeds) > 1:
            (low, lower), (high, _) = sorted((speed, name) for name, speed in speeds.items())
            if high - low > max(SPEEDS_DIFFER, high / 10):
                alarms.add(Alarm.SPEEDS_DIFFER)
                self._read_low = lower
            elif low > _AGREEMENT_COUNTS:
                self._read_low = None
        elif self._read_low in speeds:
            alarms.add(Alarm.SPEEDS_DIFFER)
            return None
        return max(speeds.values(), default=None)

    def _authority(self, now: int, speed: float, failures: set[Cause]) -> Authority | None:
        """Brought up to date for the time since its frames came."""
        end, limits = self._network.watches["Authority"], self._network.watches["AuthorityLimits"]
        if end.signals is None or limits.signals is None:
            # The radio may go on acknowledging a shorter authority that the supervisor never hears of.
            failures.add(Cause.RADIO_MODULE)
            return None
        if not end.signals["Held"]:
            return None
        to_target = limits.signals["TargetDistance"] - speed * (now - limits.at) / 1000
        return Authority(
            end.signals["Distance"] - speed * (now - end.at) / 1000,
            round(end.signals["Age"] * 1000) + now - end.at,
            (
                Limit(0, speed_limit(limits.signals["Ceiling"])),
                Limit(to_target, speed_limit(limits.signals["TargetSpeed"])),
            ),
            bool(end.signals["SupersedesCode"]),
        )
