"""What `routelock decode` prints."""

from collections import Counter
from collections.abc import Iterator

from .checks import Way
from .decoder import Decoder, Entry
from .spec import Kind

# A flood would otherwise bury the changes.
_QUIET_MS = 1000


class Narrative:
    def __init__(self, decoder: Decoder, every_frame: bool) -> None:
        self._decoder = decoder
        self._every_frame = every_frame
        self._told_at: dict[tuple[Way | None, str], int] = {}
        self._untold = Counter[tuple[Way | None, str]]()
        self._begun = False

    def lines(self, entry: Entry) -> Iterator[str]:
        if self._every_frame:
            phrases = [finding.words for finding in entry.findings] + entry.state
        else:
            phrases = [*self._news(entry), *entry.changes]
            if not phrases:
                return
        if not self._begun:
            self._begun = True
            yield _row("packet", "seconds", "link", "frame", "")
        sequence = "" if entry.sequence is None else entry.sequence
        time = f"{entry.time_ms / 1000:.3f}"
        yield _row(entry.packet, time, self._link(entry.way), sequence, "; ".join(phrases))

    def summary(self) -> Iterator[str]:
        decoder = self._decoder
        tallies = {way: tally for way, tally in decoder.tallies.items() if tally.frames}
        frames = sum(tally.frames for tally in tallies.values())
        yield f"{frames} of {decoder.packets} packets are on safety links, in {decoder.duration_ms / 1000:.3f} s."
        yield f"  {'link':<15} {'datagrams':>9}"
        for way in sorted(tallies, key=lambda way: (way is None, way)):
            counts = ", ".join(f"{kind}: {count}" for kind, count in tallies[way].findings.most_common())
            twins = f" ({tallies[way].twins} are twins, by a second path)" if tallies[way].twins else ""
            yield f"  {self._link(way):<15} {tallies[way].frames:>9}  {counts or 'nothing amiss'}{twins}"

    def _news(self, entry: Entry) -> Iterator[str]:
        for finding in entry.findings:
            topic = entry.way, finding.kind
            if topic in self._told_at and entry.time_ms - self._told_at[topic] < _QUIET_MS:
                self._untold[topic] += 1
                continue
            self._told_at[topic] = entry.time_ms
            untold = self._untold.pop(topic, 0)
            yield f"{finding.words} ({untold} more of the kind not shown)" if untold else finding.words

    def _link(self, way: Way | None) -> str:
        if way is None:
            return "? > host"
        name = self._decoder.name(way.board)
        return f"host > {name}" if way.kind is Kind.COMMAND else f"{name} > host"


def _row(packet: object, time: str, link: str, sequence: object, words: str) -> str:
    return f"{packet:>7} {time:>9}  {link:<15} {sequence:>6}  {words}".rstrip()
