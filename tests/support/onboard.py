"""A train on a straight line, with an onboard unit and a driver."""

from math import inf

from routelock.line.cab import KMH, Transmitter
from routelock.line.cab.walsh import WALSH
from routelock.line.onboard import Authority, Inputs, Limit, Settings, Unit


class Ride:
    """The attributes are the world. The speed stays as set, unless a `driver` or the brake changes it."""

    def __init__(self, code=9, end=100_000, buses=None, log=None, **settings):
        self.settings = Settings(**settings)
        self.unit = Unit(self.settings, buses=buses, log=log)
        self.rails = Transmitter()
        self.now, self.place, self.speed = 0, 0.0, 0.0
        self.code, self.end, self.signal = code, end, inf
        self.limits, self.radio_limits = [(0, 300)], []
        """Each from a place, in km/h."""
        self.outage_began = None
        self.supersedes_code = False
        self.driver = None
        self.inputs = {}
        self.out = None
        self.run(2)

    def step(self):
        if self.out and self.out.brake:
            self.speed = max(self.speed - 0.2 * self.settings.braking.emergency, 0)
        elif self.driver:
            self.speed = max(min(self.driver(self.out), self.speed + 0.2 * 0.8), self.speed - 0.2 * 0.9, 0)
        self.place += 0.2 * self.speed
        self.now += 200
        age = 0 if self.outage_began is None else self.now - self.outage_began
        held = self.end and Authority(
            self.end - self.place, age, self._ahead(self.radio_limits), self.supersedes_code
        )
        inputs = Inputs(
            speeds=(self.speed, self.speed),
            rail=self.rails.samples(self.now, self.code, WALSH[0]),
            walsh=WALSH[0],
            authority=held,
            limits=self._ahead(self.limits),
            to_signal=self.signal - self.place,
        )
        self.out = self.unit.step(self.now, inputs._replace(**self.inputs))
        return self.out

    def _ahead(self, limits):
        return [Limit(place - self.place, kmh * KMH) for place, kmh in limits]

    def run(self, seconds):
        return [self.step() for _ in range(round(seconds * 5))]

    def until(self, condition, seconds=300):
        """How many seconds it took."""
        began = self.now
        while not condition(self.step()):
            assert self.now - began < seconds * 1000, self.out
        return (self.now - began) / 1000

    def press(self):
        self.inputs["handle"] = True
        self.step()
        del self.inputs["handle"]
        return self.step()


def obedient(out):
    return out.permitted


def reckless(_):
    return inf


def braking(out):
    return out.brake


def whistling(out):
    return out.whistle


def standing(out):
    return out.speed == 0
