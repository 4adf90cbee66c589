"""Some or all of the modules, on two buses."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Self

from .connection import Connection, connect
from .hearing import Hearing
from .interface import Inputs, Outputs, Settings
from .log import Log
from .modules import CabReceiver, Positioner, Radio, Sensor, SpeedSensor, displayed, report
from .network import Network
from .supervisor import Supervisor
from .watch import BUSES

MODULES = ("speed1", "speed2", "radio", "cab", "position", "supervisor", "display")


class Unit:
    """It has no clock and no thread: each step is given the time, real or virtual."""

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        modules: Collection[str] = MODULES,
        buses: Mapping[str, str | Connection] | None = None,
        log: Path | str | None = None,
    ) -> None:
        """`buses` gives a and b their addresses, such as `slcan:/dev/ttyACM0`. One that is left out is virtual."""
        settings = settings or Settings()
        if unknown := set(modules) - set(MODULES):
            raise ValueError(f"there is no module {min(unknown)}")
        with ExitStack() as stack:
            opened = {}
            for name in BUSES:
                bus = (buses or {}).get(name)
                opened[name] = stack.enter_context(
                    closing(bus if isinstance(bus, Connection) else connect(bus))
                )
            self.log = None if log is None else stack.enter_context(closing(Log(Path(log))))
            self._network = Network(opened, modules, self.log, settings.seed)
            self._opened = stack.pop_all()
        self.faults = self._network.faults

        sensors: dict[str, Sensor] = {"speed1": SpeedSensor(0), "speed2": SpeedSensor(1)}
        if settings.radio:
            sensors["radio"] = Radio(settings.braking)
        if settings.cab:
            sensors["cab"] = CabReceiver()
        if settings.survey:
            sensors["position"] = Positioner(settings.survey)
        self._sensors = [sensor for name, sensor in sensors.items() if name in modules]
        self._supervisor = Supervisor(settings) if "supervisor" in modules else None
        self._hearing = Hearing(settings, self._network)

    def step(self, now: int, inputs: Inputs) -> Outputs:
        """The supervisor's own outputs: the brake valve and the whistle are wired to it, and not to a bus."""
        for sensor in self._sensors:
            sensor.step(now, inputs, self._network)
        self._network.receive(now)
        if self._supervisor is None:
            return Outputs()
        outputs = self._supervisor.step(now, self._hearing.listen(now), inputs)
        report(now, outputs, self._network)
        return outputs

    @property
    def display(self) -> Outputs | None:
        return displayed(self._network)

    def trouble(self, module: str) -> str | None:
        """Why a module is not believed: silent, stuck, repeated or corrupt."""
        watches = (each for each in self._network.watches.values() if each.frame.sender == module)
        return next((watch.trouble for watch in watches if watch.signals is None), None)

    def close(self) -> None:
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
