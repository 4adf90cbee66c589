"""Boards that keep the plant's time."""

from abc import ABC, abstractmethod
from random import Random

from micropython_oc import ticks
from micropython_oc.config import Config
from micropython_oc.controller import ObjectController
from micropython_oc.link import TIMEOUT_MS
from routelock.boards import Board, configuration

from ..faults import Unsupported
from ..plant import Plant
from ..plant.harness import Harness

BOOT_MS = 300
# As the firmware sets it while it runs.
WATCHDOG_MS = TIMEOUT_MS


class VirtualBoard(ABC):
    board: Board

    @abstractmethod
    def exchange(self, datagrams: list[bytes], path: int = 0) -> list[bytes]:
        """Run up to the plant's present time, take these datagrams, and return what it has sent by their path."""

    @abstractmethod
    def power_off(self) -> None: ...

    @abstractmethod
    def power_on(self) -> None: ...

    def stall(self, stalled: bool) -> None:
        """Freeze the processor, with its outputs as they are, or let it go on."""
        raise Unsupported("this rig cannot stall a board")

    def close(self) -> None:  # noqa: B027 - most boards hold nothing
        pass


class SimBoard(VirtualBoard):
    """The real firmware, on CPython, behind simulated pins."""

    def __init__(self, board: Board, plant: Plant, key: bytes, random: Random) -> None:
        self.board = board
        self.configuration = configuration(plant.station, board)
        self.key = key
        self._plant = plant
        self._random = random
        self._pins = Harness(board, plant)
        self._boots_at: int | None = plant.now
        self._watchdog_at: int | None = None
        """When it is reset, if it is stalled."""
        # Each board has a clock of its own, which wraps within the first minute.
        self._clock_offset = ticks.MASK - random.randrange(60_000)
        self.firmware: ObjectController | None = None

    def exchange(self, datagrams: list[bytes], path: int = 0) -> list[bytes]:
        now, firmware = (self._plant.now + self._clock_offset) & ticks.MASK, self.firmware
        if firmware is None:
            if self._boots_at is not None and self._plant.now >= self._boots_at:
                config, seed = Config(self.configuration), self._random.randbytes(16)
                self.firmware = ObjectController(config, self.key, seed, self._pins, now)
        elif self._watchdog_at is not None:
            if self._plant.now >= self._watchdog_at:
                self.power_off()
                self.power_on()
        elif datagrams:
            return [answer for datagram in datagrams if (answer := firmware.receive(datagram, now, path))]
        else:
            firmware.scan(now)
        return []

    def power_off(self) -> None:
        self.firmware = self._boots_at = self._watchdog_at = None
        self._pins.release()

    def power_on(self) -> None:
        if not self.firmware:
            self._boots_at = self._plant.now + BOOT_MS

    def stall(self, stalled: bool) -> None:
        if not stalled:
            self._watchdog_at = None
        elif self._watchdog_at is None:
            self._watchdog_at = self._plant.now + WATCHDOG_MS
