"""One train's radio link, with its faults. It has no sockets and no clock: times are milliseconds."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from math import inf, log, log1p
from random import Random
from typing import NamedTuple

from routelock.analysis.calc.modulation import bit_error_rate


class Way(StrEnum):
    TO_TRAIN = "to-train"
    FROM_TRAIN = "from-train"


BOTH = tuple(Way)


@dataclass(frozen=True)
class Bearer:
    """What carries the frames, the same each way. A kbit/s is a bit in a millisecond."""

    queue_bytes: int
    served_kbit_s: float
    """The rate at which the queue empties."""
    air_kbit_s: float
    """The rate at which one frame is sent, once its turn has come."""
    latency_ms: float


TETRA = Bearer(queue_bytes=6800, served_kbit_s=1.98, air_kbit_s=4.8, latency_ms=282)
"""The latency is what makes the round trip of 86 bytes 0.85 s."""


class _Frame(NamedTuple):
    arrives: float
    on_air: float
    off_air: float
    data: bytes


class _Outage(NamedTuple):
    """From `begins` until `ends`, it takes the first `lasts` milliseconds in each `every`."""

    begins: float
    ends: float = inf
    lasts: float = inf
    every: float = inf

    def hits(self, frame: _Frame) -> bool:
        first, last = max(frame.on_air, self.begins), min(frame.off_air, self.ends)
        phase = (first - self.begins) % self.every
        return first < last and (phase < self.lasts or phase + last - first > self.every)


class _Channel:
    """One way: a first-in, first-out queue, and then the air."""

    def __init__(self, bearer: Bearer, random: Random) -> None:
        self._bearer, self._random = bearer, random
        self._full_ms = 8 * bearer.queue_bytes / bearer.served_kbit_s
        self._backlog_ms = 0.0
        self._reckoned = 0
        self._load = 0.0
        """Other traffic, as a share of what is served. It is a steady flow, so it costs nothing to simulate."""
        self.frames: deque[_Frame] = deque()
        self.outages: list[_Outage] = []
        self.error_rate = 0.0
        self.delay_ms = 0

    def load(self, kbit_s: float, now: int) -> None:
        self._serve(now)
        self._load = kbit_s / self._bearer.served_kbit_s

    def queue(self, data: bytes, now: int) -> bool:
        """False if there is no room. In a queue that other traffic keeps full, a frame has that traffic's chance."""
        self._serve(now)
        wait, bits = self._backlog_ms, 8 * len(data)
        if wait > self._full_ms or (wait == self._full_ms and self._random.random() * self._load > 1):
            return False
        self._backlog_ms += bits / self._bearer.served_kbit_s
        off_air = now + wait + bits / self._bearer.air_kbit_s
        arrives = off_air + self._bearer.latency_ms + self.delay_ms
        if self.frames:
            arrives = max(arrives, self.frames[-1].arrives)
        self.frames.append(_Frame(arrives, now + wait, off_air, data))
        return True

    def with_errors(self, data: bytes) -> bytes:
        """It draws the distance to each next wrong bit, and not a chance for every bit."""
        if not self.error_rate:
            return data
        errors, bit = 0, 0.0
        while (bit := bit + log(1 - self._random.random()) / log1p(-self.error_rate)) < 8 * len(data):
            errors |= 1 << int(bit)
            bit = int(bit) + 1
        return (int.from_bytes(data) ^ errors).to_bytes(len(data))

    def _serve(self, now: int) -> None:
        elapsed, self._reckoned = now - self._reckoned, now
        shut = min(max(self._backlog_ms - self._full_ms, 0), elapsed)  # An overfull queue takes nothing in.
        self._backlog_ms -= shut
        if shut < elapsed:
            self._backlog_ms = min(
                max(self._backlog_ms + (self._load - 1) * (elapsed - shut), 0), self._full_ms
            )


class RadioLink:
    def __init__(self, random: Random, bearer: Bearer = TETRA) -> None:
        self._channels = {way: _Channel(bearer, random) for way in Way}
        self.counts: Counter[str] = Counter()
        """Frames `sent`; and of those, `overflowed`, `lost` on the air, and delivered `corrupt` or `intact`."""

    def send(self, way: Way, data: bytes, now: int) -> None:
        self.counts["sent"] += 1
        if not self._channels[way].queue(data, now):
            self.counts["overflowed"] += 1

    def due(self, now: int) -> list[tuple[Way, bytes]]:
        """What has arrived by now, each way in the order in which it was sent."""
        arrived = []
        for way, channel in self._channels.items():
            while channel.frames and channel.frames[0].arrives <= now:
                frame = channel.frames.popleft()
                channel.outages = [outage for outage in channel.outages if outage.ends > frame.on_air]
                if any(outage.hits(frame) for outage in channel.outages):
                    self.counts["lost"] += 1
                else:
                    data = channel.with_errors(frame.data)
                    self.counts["intact" if data == frame.data else "corrupt"] += 1
                    arrived.append((way, data))
        return arrived

    @property
    def next_arrival(self) -> float:
        """Until then `due` has nothing. Infinite if nothing is on its way."""
        return min((each.frames[0].arrives for each in self._channels.values() if each.frames), default=inf)

    def outage(self, now: int, lasts_ms: float = inf, ways: Iterable[Way] = BOTH) -> None:
        """Whatever is on the air for any part of it is lost."""
        for way in ways:
            self._channels[way].outages.append(_Outage(now, now + lasts_ms))

    def handovers(self, now: int, gap_ms: int, every_ms: int) -> None:
        """From now on the train changes masts at intervals, and has neither for a moment."""
        for channel in self._channels.values():
            channel.outages.append(_Outage(now, lasts=gap_ms, every=every_ms))

    def load(self, now: int, kbit_s: float, ways: Iterable[Way] = BOTH) -> None:
        """Other traffic shares the queue."""
        for way in ways:
            self._channels[way].load(kbit_s, now)

    def noise(self, snr_db: float, ways: Iterable[Way] = BOTH) -> None:
        """Bits go wrong as they do at this Es/N0. Such frames are delivered, for the safety code to refuse."""
        for way in ways:
            self._channels[way].error_rate = bit_error_rate(snr_db)

    def delay(self, ms: int, ways: Iterable[Way] = BOTH) -> None:
        """Frames sent from now on take this much longer."""
        for way in ways:
            self._channels[way].delay_ms = ms

    def repair(self, now: int) -> None:
        """End every fault. What is in the queue still has to wait its turn."""
        for channel in self._channels.values():
            channel.outages = [outage._replace(ends=min(outage.ends, now)) for outage in channel.outages]
            channel.load(0, now)
            channel.error_rate, channel.delay_ms = 0, 0
