"""The decisions: how fast the train may go, when to whistle, and when to brake. It has no I/O and no clock."""

from math import inf

from ...station.radio_block_model import RADIO_TIMEOUT_MS
from ..cab import KMH, Light
from ..cab.codes import CODES, STOP
from .braking import Limit
from .hearing import Heard
from .interface import Alarm, Cause, Inputs, Outputs, Settings
from .vigilance import Vigilance, Whistle

ON_SIGHT = 20 * KMH
"""Under a red cab light, and past a signal at stop."""
TOLERANCE = 1 * KMH
"""Above the permitted speed before the whistle sounds: a curve falls by about half of this in one step."""

_ROUNDING = 1e-6


class Supervisor:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._vigilance = Vigilance(settings.seed)
        self._overspeed, self._check = Whistle(), Whistle()
        self._last_code: int | None = None
        self._handle = True  # One that is down from the start has not been pressed.
        self._causes = {Cause.STARTING}

    def step(self, now: int, heard: Heard, inputs: Inputs) -> Outputs:
        settings, authority, speed = self._settings, heard.authority, heard.speed or 0
        alarms, causes = set(heard.alarms), set(heard.failures)
        pressed, self._handle = inputs.handle and not self._handle, inputs.handle
        limits = [limit if limit.speed >= 0 else Limit(limit.distance, 0) for limit in inputs.limits]

        if authority and authority.age >= RADIO_TIMEOUT_MS:
            alarms.add(Alarm.RADIO_LOST)
            causes.add(Cause.RADIO)
            authority = None
        if authority:
            limits += (Limit(authority.distance, 0), *authority.limits)
        elif settings.radio:
            limits.append(Limit(0, 0))

        light = self._light(heard.code) if settings.cab else Light.DARK
        coded = settings.cab and not (authority and authority.supersedes_code)
        if coded:
            limits += self._code_limits(light, inputs)
            if heard.code is None and self._last_code:
                alarms.add(Alarm.CODE_LOST)
            if light is Light.RED and speed > ON_SIGHT + _ROUNDING:
                causes.add(Cause.RED)

        permitted = min(map(settings.braking.permitted, limits), default=inf)
        if any(self._out_of_reach(limit, speed) for limit in limits):
            causes.add(Cause.CURVE)
        too_fast = speed > permitted + TOLERANCE
        if self._overspeed.ignored(now, too_fast):
            causes.add(Cause.OVERSPEED)
        asking = self._vigilance.asking(now, coded and heard.code is None, speed > 0, pressed)
        if self._check.ignored(now, asking):
            causes.add(Cause.VIGILANCE)

        # With nowhere to go, each release would let a driver inch on before the brake came again.
        self._latch(causes, heard, pressed and permitted > 0)
        return Outputs(
            brake=bool(self._causes),
            whistle=too_fast or asking,
            light=light,
            code=heard.code,
            permitted=0 if self._causes else permitted,
            speed=heard.speed,
            chainage=heard.chainage,
            alarms=frozenset(alarms),
            causes=frozenset(self._causes),
        )

    def _light(self, code: int | None) -> Light:
        if code is not None:
            self._last_code = code
            return CODES[code].light
        return Light.RED if self._last_code == STOP else Light.WHITE

    def _code_limits(self, light: Light, inputs: Inputs) -> list[Limit]:
        """Under a white light the last code's speed stands, so losing that code allows nothing more."""
        if light is Light.RED or (self._last_code == STOP and inputs.on_sight):
            return [Limit(0, ON_SIGHT)]
        if self._last_code is None:
            return []
        return [Limit(inputs.to_signal, CODES[self._last_code].speed(self._settings.category))]

    def _out_of_reach(self, limit: Limit, speed: float) -> bool:
        """Whether waiting 6 s for the driver could overrun a stop, or enter a lower limit too fast."""
        if limit.speed == 0:
            return speed > self._settings.braking.intervention(limit)
        # Just short of a limit the two curves meet, and there the driver has the whistle's time.
        curve = self._settings.braking.intervention(limit)
        return curve > limit.speed and speed > curve + TOLERANCE

    def _latch(self, causes: set[Cause], heard: Heard, pressed: bool) -> None:
        """The brake stays on until the train stands, every cause has gone, and the driver presses the handle."""
        if Cause.STARTING in self._causes:
            if not heard.failures:
                self._causes = causes
            elif heard.alarms:
                self._causes = {Cause.STARTING, *heard.failures}
        elif pressed and heard.speed == 0 and not causes:
            self._causes = set()
        else:
            self._causes |= causes
