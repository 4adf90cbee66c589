"""Erlang B: the share of calls that find every channel busy, when such calls are lost and not queued."""

from collections.abc import Iterator
from itertools import count, islice

from .roots import boundary


def blockings(traffic: float) -> Iterator[float]:
    """On 0, 1, 2, ... channels. The recurrence needs no factorial, so nothing overflows."""
    blocked = 1.0
    for channels in count(1):
        yield blocked
        blocked = traffic * blocked / (channels + traffic * blocked)


def blocking(channels: int, traffic: float) -> float:
    return next(islice(blockings(traffic), channels, None))


def fewest_channels(traffic: float, target: float) -> int:
    return next(channels for channels, blocked in enumerate(blockings(traffic)) if blocked <= target)


def most_traffic(channels: int, target: float) -> float:
    # The channels carry less than one erlang each, which bounds what can be offered.
    return boundary(lambda traffic: blocking(channels, traffic) <= target, 0, channels / (1 - target))
