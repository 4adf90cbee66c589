"""The field trial of a TETRA link, run on the model: `python -m routelock_hil.radio.trial` prints the comparison."""

from math import ceil
from random import Random
from statistics import fmean
from typing import NamedTuple

from .link import RadioLink, Way

TRIAL_MS = 30 * 60_000
"""The measured trial's length is not known. This one is chosen to fit."""


class Trial(NamedTuple):
    kbit_s: float
    packet_bytes: int
    round_trip_s: float
    loss_percent: float


MEASURED = (
    Trial(1.2, 86, 0.84, 0),
    Trial(1.6, 86, 1.32, 0),
    Trial(2.0, 86, 8.08, 0),
    Trial(2.8, 86, 28.25, 29.15),
    Trial(1.2, 108, 0.91, 0),
    Trial(2.0, 108, 11.62, 0),
)
"""On the Zhetygen–Altynkol line."""


def run_trial(kbit_s: float, packet_bytes: int, lasts_ms: int = TRIAL_MS) -> Trial:
    """Send packets at an even pace to a train that echoes them. Each holds the time at which it left."""
    link, trips = RadioLink(Random(0)), []
    interval = 8 * packet_bytes / kbit_s
    departures = [round(number * interval) for number in range(ceil(lasts_ms / interval))]

    def echo(until: float) -> None:
        while link.next_arrival < until:
            now = ceil(link.next_arrival)
            for way, data in link.due(now):
                if way is Way.TO_TRAIN:
                    link.send(Way.FROM_TRAIN, data, now)
                else:
                    trips.append(now - int.from_bytes(data))

    for departure in departures:
        echo(departure)
        link.send(Way.TO_TRAIN, departure.to_bytes(packet_bytes), departure)
    echo(float("inf"))
    return Trial(kbit_s, packet_bytes, fmean(trips) / 1000, 100 * (1 - len(trips) / len(departures)))


def comparison() -> str:
    """As the rows of a Markdown table."""
    rows = []
    for measured in MEASURED:
        model = run_trial(measured.kbit_s, measured.packet_bytes)
        rows.append(
            f"| {measured.kbit_s} | {measured.packet_bytes} | {measured.round_trip_s:.2f} | {model.round_trip_s:.2f} "
            f"| {model.round_trip_s / measured.round_trip_s - 1:+.0%} "
            f"| {measured.loss_percent:.2f} | {model.loss_percent:.2f} |"
        )
    return "\n".join(rows)


if __name__ == "__main__":
    print(comparison())
