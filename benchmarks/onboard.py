"""CPU time of one step of the onboard unit, with the rails, and the load that it puts on a bus."""

import time

from routelock.line.cab import Transmitter
from routelock.line.cab.walsh import WALSH
from routelock.line.onboard import Authority, Inputs, Limit, Settings, Unit
from routelock.line.onboard.frames import frames
from routelock.line.onboard.interface import STEP_MS

STEPS = 5_000


def main() -> None:
    rails = Transmitter()
    moving = Inputs(
        (30, 30), walsh=WALSH[0], authority=Authority(5000, 0), limits=[Limit(0, 40)], to_signal=2000
    )
    for name, settings in ("radio and cab codes", Settings()), ("radio alone", Settings(cab=False)):
        with Unit(settings) as unit:
            began = time.process_time()
            for now in range(0, STEPS * STEP_MS, STEP_MS):
                outputs = unit.step(now, moving._replace(rail=rails.samples(now, 9, WALSH[0])))
            print(f"{name}: {1000 * (time.process_time() - began) / STEPS:.2f} ms a step")
        assert not outputs.brake
    print(f"{sum(1000 / frame.cycle for frame in frames().values()):g} frames a second on each bus")


if __name__ == "__main__":
    main()
