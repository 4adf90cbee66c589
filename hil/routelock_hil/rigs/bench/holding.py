"""A run's hold on a bench, which lasts from its first rig until the process ends."""

import atexit
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from routelock.boards.keys import KeyStore

from ..choice import RigChoice
from ..design import Design
from .findings import Findings
from .load import load_bench
from .lock import lock
from .model import BenchSpec
from .probe import Probe
from .testers import Testers


class Hold:
    def __init__(self, bench: BenchSpec) -> None:
        self.bench = bench
        self.findings: Findings | None = None
        """Of the self-test, once it has been run."""
        with ExitStack() as resources:
            resources.enter_context(lock(bench))
            self.testers = Testers(bench)
            resources.callback(self.testers.close)
            self.close = resources.pop_all().close


class Setup:
    """A held bench, with one station on its boards."""

    def __init__(self, design: Design, choice: RigChoice) -> None:
        self.design = design
        self.bench = load_bench(choice.name, design)
        self.hold = _hold(self.bench)
        self.keys = KeyStore(design.station, choice.data).load(design.boards.values())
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


def _hold(bench: BenchSpec) -> Hold:
    """Letting go between two tests would let another run in, and cost a self-test each time."""
    if not _held or _held[0].testers.failure or _held[0].bench != bench:
        release()
        _held.append(Hold(bench))
    return _held[0]


@atexit.register
def release() -> None:
    """Free the bench before the process ends."""
    while _held:
        _held.pop().close()
