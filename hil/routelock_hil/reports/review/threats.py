"""The threats of EN 50159, our defences, and the scenarios that try them. docs/protocol.md has the same table."""

from collections.abc import Iterator
from typing import NamedTuple

from routelock.reading.shipped import shipped
from routelock.station import load_station

from ...rigs import Design
from ...rigs.choice import RigChoice
from ...scenarios import Result, load_scenario, run_on_new_rig


class Threat(NamedTuple):
    defence: str
    counted_as: str


THREATS = {
    "Corruption": Threat("The CRC, and the MAC behind it", "crc, length, version"),
    "Repetition": Threat(
        "Sequence numbers within a session; new sessions across restarts", "sequence, session"
    ),
    "Deletion": Threat(
        "Full state in every frame, unsafe inputs held until echoed, and the timeout", "lost, timeouts"
    ),
    "Insertion": Threat("Both identities and the kind, under a key for each board", "address, mac"),
    "Resequencing": Threat("Sequence numbers must rise", "sequence"),
    "Delay": Threat("Freshness on the receiver's clock", "stale, timeouts"),
    "Masquerade": Threat("The MAC, on claims too", "mac"),
}


def try_threats(seed: int) -> Iterator[Result]:
    """In the table's order. The scenarios name the reference station's signals, so they run on that."""
    design = Design(load_station(shipped("examples/two-track.yaml")))
    for threat in THREATS:
        scenario = load_scenario(shipped(f"tests/hil/threats/{threat.lower()}.yaml"), design)
        yield run_on_new_rig(scenario, design, RigChoice(), seed)
