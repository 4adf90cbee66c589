"""A run's hold on a bench, which lasts from its first rig until the process ends."""

import atexit
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from routelock.boards.keys import KeyStore
from routelock.reading import InputError

from ..choice import RigChoice
from ..design import Design
from .findings import Findings
from .load import load_bench
from .lock import BOTH_HALVES, lock
from .model import BenchSpec
from .probe import Probe
from .testers import Testers


class Hold:
    def __init__(self, bench: BenchSpec, halves: tuple[int, ...]) -> None:
        self.bench, self.halves = bench, halves
        self.findings: Findings | None = None
        """Of the self-test, once it has been run."""
        with ExitStack() as resources:
            resources.enter_context(lock(bench, halves))
            self.testers = Testers(bench)
            resources.callback(self.testers.close)
            self.close = resources.pop_all().close


class Setup:
    """A held bench, with one station on its boards."""

    def __init__(self, design: Design, choice: RigChoice) -> None:
        self.design = design
        self.bench = load_bench(choice.name, design)
        peer, keys = choice.redundancy.peer, KeyStore(design.station, choice.data)
        if peer and self.bench.testers:
            cause = "a bench with testers cannot be shared between two machines, since one plays its field"
            raise InputError.of(cause, "Use --standby for a pair on this machine.", self.bench.file)
        if peer and not keys.folder.exists():  # Flashing from here would lock the other machine out.
            fix = "Copy that folder, with its permissions, from the machine that flashed the boards."
            raise InputError.of(f"this machine has none of the boards' keys in {keys.folder}", fix)
        self.hold = _hold(self.bench, (int(peer[0] > peer[1]),) if peer else BOTH_HALVES)
        self.keys = keys.load(design.boards.values())
        self.addresses = {board.id: self.bench.addresses[name] for name, board in design.boards.items()}
        self.second_addresses = {
            design.boards[name].id: to for name, to in self.bench.second_addresses.items()
        }

    @contextmanager
    def probe(self) -> Iterator[Probe]:
        """With every board online. No control process may be running."""
        testers = self.hold.testers
        with Probe(self.bench, self.design, self.keys) as probe:
            probe.meanwhile = testers.changes
            testers.put({})
            probe.connect()
            yield probe


_held: list[Hold] = []


def _hold(bench: BenchSpec, halves: tuple[int, ...]) -> Hold:
    """Letting go between two tests would let another run in, and cost a self-test each time."""
    if not _held or _held[0].testers.failure or (_held[0].bench, _held[0].halves) != (bench, halves):
        release()
        _held.append(Hold(bench, halves))
    return _held[0]


@atexit.register
def release() -> None:
    """Free the bench before the process ends."""
    while _held:
        _held.pop().close()
