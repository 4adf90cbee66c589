"""The strength of the CRC at the lengths of one station's frames."""

from collections import Counter
from decimal import Decimal

from micropython_oc import frame
from routelock.analysis.calc.crc import CRC_32C, strength

from ...rigs import Design
from ...rigs.bench.status import payload_sizes


class Frames:
    def __init__(self, design: Design, ber: float) -> None:
        self.ber = ber
        self.sizes = Counter(
            frame.MIN_SIZE + size
            for board in design.boards.values()
            for size in payload_sizes(board).values()
        )
        """How many frames of each size, in bytes, are sent in a cycle."""
        self.codes = {size: strength(CRC_32C, 8 * (size - frame.MAC_SIZE)) for size in sorted(self.sizes)}
        self.cycle_ms = design.station.timers.cycle

    @property
    def distance(self) -> int:
        return min(code.distance for code in self.codes.values())

    def worst(self, ber: float) -> Decimal:
        """At most this chance that any one frame is damaged and passes the CRC."""
        return max(code.undetected(ber).at_most for code in self.codes.values())

    def per_hour(self, ber: float) -> Decimal:
        """At most so many such frames, over all the links."""
        each_cycle = sum(self.sizes[size] * code.undetected(ber).at_most for size, code in self.codes.items())
        return Decimal(each_cycle) * 3_600_000 / self.cycle_ms
