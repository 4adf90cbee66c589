"""The targets, and how a run's measurements stand against them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import ceil
from statistics import median

from .loading import TIMES, Comparison
from .service import Service

MOST_CPU_RATIO, GOAL_CPU_RATIO = 2, 1.5
MANY_BOARDS = 255
"""With fewer, what a cycle costs whatever their number outweighs the frames."""
FULL_RUN_S = 600
MOST_REACTION_MS = 150
ENOUGH_REACTIONS = 3000
"""If this many are all in time, the 99.9th percentile is too, with 95% confidence."""
MOST_MEMORY_MB = 150
MOST_GROWTH_MB = 0.5
MOST_LOAD_RATIO = 12
MOST_REQUEST_RATIO = 1.25
"""For the time, which is noisy. The count of equations may not rise at all."""


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    target: str
    measured: str
    met: bool | None
    """None if the target is not for such a run."""
    values: dict[str, float | None] = field(default_factory=dict)
    caveat: str = ""
    """Why this run is too short to show that the target holds."""


def of_service(service: Service) -> list[Figure]:
    return [replace(each, met=None) if service.redundant else each for each in _in_service(service)]


def _in_service(service: Service) -> Iterator[Figure]:
    short = "" if service.seconds >= FULL_RUN_S - 1 else f"the target is for {FULL_RUN_S // 60} minutes"
    ratio = service.cycle_cpu_ms / service.bare_cpu_ms
    yield Figure(
        "cpu",
        "CPU per cycle",
        f"with {MANY_BOARDS} boards or more, at most {MOST_CPU_RATIO} times the bare loop's; "
        f"the goal is {GOAL_CPU_RATIO}",
        f"{ratio:.2f} times: {service.cycle_cpu_ms:.2f} ms against {service.bare_cpu_ms:.2f} ms",
        ratio <= MOST_CPU_RATIO if service.boards >= MANY_BOARDS else None,
        {"ratio": ratio, "cycle_ms": service.cycle_cpu_ms, "bare_loop_ms": service.bare_cpu_ms},
    )
    yield Figure(
        "missed_cycles",
        "Missed cycles",
        "none",
        f"{service.missed_cycles:,} of {service.cycles:,}",
        not service.missed_cycles,
        {"missed": service.missed_cycles, "cycles": service.cycles},
        short,
    )
    yield _reaction(sorted(service.reactions_ms))
    yield _memory(service.memory_mb, short)


def _reaction(times: list[int]) -> Figure:
    """The percentile is by nearest rank, so of fewer than 1,000 it is the worst."""
    named = (
        "reaction",
        "Occupancy to stop at the lamp",
        f"under {MOST_REACTION_MS} ms at the 99.9th percentile",
    )
    if not times:
        values = dict.fromkeys(("p999_ms", "median_ms", "worst_ms")) | {"samples": 0}
        return Figure(*named, "no signal cleared in time to be tried", False, values)
    high, middle = times[ceil(len(times) * 999 / 1000) - 1], median(times)
    return Figure(
        *named,
        f"{high} ms, of {len(times):,} trials; median {middle:.0f} ms, worst {times[-1]} ms",
        high < MOST_REACTION_MS,
        {"p999_ms": high, "median_ms": middle, "worst_ms": times[-1], "samples": len(times)},
        "" if len(times) >= ENOUGH_REACTIONS else f"that percentile needs {ENOUGH_REACTIONS:,} trials",
    )


def _memory(samples: list[float], caveat: str) -> Figure:
    """In the first half it may still be filling its tables."""
    half = (len(samples) + 1) // 2
    peak, growth = max(samples), max(samples) - max(samples[:half])
    return Figure(
        "memory",
        "Memory of the control process",
        f"under {MOST_MEMORY_MB} MB, and at most {MOST_GROWTH_MB} MB more in the second half",
        f"{peak:.1f} MB, and {growth:.2f} MB more",
        peak < MOST_MEMORY_MB and growth <= MOST_GROWTH_MB,
        {"peak_mb": peak, "growth_mb": growth},
        caveat,
    )


def of_loading(comparison: Comparison) -> Iterator[Figure]:
    short, long = comparison.loads
    ratio = long.cpu_s / short.cpu_s
    yield Figure(
        "loading",
        f"Loading a line {TIMES} times as long",
        f"at most {MOST_LOAD_RATIO} times as long",
        f"{ratio:.1f} times: {long.cpu_s:.2f} s for {long.routes:,} routes, "
        f"against {short.cpu_s:.2f} s for {short.routes:,}",
        ratio <= MOST_LOAD_RATIO,
        {"ratio": ratio, "once_s": short.cpu_s, "ten_times_s": long.cpu_s},
    )
    once, longer = comparison.requests
    ratio = longer.cpu_us / once.cpu_us
    yield Figure(
        "request",
        "A route request on that line",
        f"no more equations, and at most {MOST_REQUEST_RATIO} times the CPU",
        f"{longer.equations:.0f} equations against {once.equations:.0f}; "
        f"{ratio:.2f} times: {longer.cpu_us:.0f} µs against {once.cpu_us:.0f} µs",
        longer.equations <= once.equations and ratio <= MOST_REQUEST_RATIO,
        {
            "ratio": ratio,
            "routes_requested": comparison.requested,
            "once_us": once.cpu_us,
            "ten_times_us": longer.cpu_us,
            "once_equations": once.equations,
            "ten_times_equations": longer.equations,
        },
    )
