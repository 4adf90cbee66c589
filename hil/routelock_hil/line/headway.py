"""Measuring a headway: the least interval at which one train follows another without having to slow down."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from routelock.central import Command, Verb
from routelock.line.onboard import Braking
from routelock.station import BlockMode, parse_station

from ..equipment import Equipment
from ..rigs import Design, RigError
from ..rigs.direct import DirectRig
from ..scenarios.steps import AddTrain

LINE_LENGTH = 4800
SECTION = 2400
"""Metres between the signals, in virtual and moving block."""
_CLOSE_ENOUGH_S = 1.0
_MOST_RUNS = 12


class Trial(NamedTuple):
    interval_s: float
    """Between the two trains, as the first one left the line."""
    spare_s: float
    """How much closer the second could have run before its cab showed less than its speed."""
    hindered: bool


@dataclass(frozen=True)
class Case:
    mode: BlockMode
    train_m: int
    kmh: int
    block_m: int = SECTION
    """Between the signals in fixed block, and of a virtual block."""

    def design(self) -> Design:
        length = self.block_m if self.mode is BlockMode.FIXED else SECTION
        count = LINE_LENGTH // length
        names = ["line", *(f"T{number}" for number in range(count + 1)), "line"]
        lines = ["format: 1", f"radio_block: {{mode: {self.mode}, virtual_block: {self.block_m}}}", "tracks:"]
        for rear, name, onward in zip(names, names[1:], names[2:], strict=False):
            lines.append(
                f"  {name}: {{ends: [{rear}, {onward}], length: {50 if rear == 'line' else length}}}"
            )
        lines.append("signals:")
        lines += (
            f"  S{number}: {{kind: block, from: T{number}, to: T{number + 1}}}" for number in range(count)
        )
        return Design(parse_station("\n".join(lines)))

    def trial(self, after_s: float) -> Trial:
        """Two like trains start from one place, this long apart."""
        with DirectRig(self.design()) as rig:
            rig.start()
            rig.command(Command(Verb.SET, "S0-S1"))
            rig.wait(5000)
            for name, wait_s in ("first", after_s), ("second", 0):
                AddTrain(name, "T0", "T1", self.train_m, self.kmh, 20, equipment=Equipment()).run(rig)
                rig.wait(round(1000 * wait_s))
            first, second = rig.plant.trains.values()
            speed, least, hindered, fastest = second.top_speed, inf, False, 0.0
            while not first.gone:
                rig.tick()
                hindered |= second.speed < fastest
                fastest = max(fastest, second.speed)
                if second.speed == speed:
                    least = min(least, rig.cab("second").outputs.permitted)
            if rig.monitor.violations:
                raise RigError(f"the monitor saw {rig.monitor.violations[0]}")
            spare = braking_distance(least) - braking_distance(speed)
            return Trial((first.head - second.head) / speed, spare / speed, hindered or least == inf)

    def headway_s(self, first_try_s: float) -> float:
        """Close the gap by what is spare until the second train is hindered, and then halve the difference."""
        too_close, free, best, after = 0.0, inf, inf, first_try_s
        for _ in range(_MOST_RUNS):
            trial = self.trial(after)
            if trial.hindered:
                too_close = after
            else:
                free, best = after, min(best, trial.interval_s)
            if free - too_close <= _CLOSE_ENOUGH_S:
                return best
            if free == inf:
                after *= 1.1
            else:
                after = (
                    (free + too_close) / 2 if too_close else after - max(trial.spare_s - 1, _CLOSE_ENOUGH_S)
                )
        raise RigError("the headway did not settle")


def braking_distance(speed: float) -> float:
    """Metres from a stop at which the unit's permitted speed is this many m/s."""
    braking = Braking()
    return braking.margin + 2 * braking.delay * speed + speed**2 / (2 * braking.service)
