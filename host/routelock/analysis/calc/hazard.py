"""Hazard rates: sums of the parts' rates of dangerous failure. All are per hour.

They are decimals, so that ten parts of 1e-9 come to 1e-8 exactly, which is not below that band's limit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from .figures import scientific

BANDS = {4: Decimal("1e-8"), 3: Decimal("1e-7"), 2: Decimal("1e-6"), 1: Decimal("1e-5")}
"""For each safety integrity level, what a tolerable hazard rate must be below."""

CAVEAT = (
    "EN 50129 puts tolerable hazard rates in bands: "
    + ", ".join(f"below {scientific(limit)} an hour for SIL {level}" for level, limit in BANDS.items())
    + ". A rate within a band is not a SIL, and none is claimed. These sums are only as good as the rates that"
    " were supplied. They leave out systematic faults, such as those of software, and common causes. Rates"
    " published for certified equipment do not apply to hobby boards."
)


@dataclass(frozen=True)
class Part:
    name: str
    rate: Decimal
    count: int
    """In the whole station."""
    basis: str
    """How the count came about, in words."""

    @property
    def total(self) -> Decimal:
        return self.count * self.rate


@dataclass(frozen=True)
class Function:
    name: str
    path: tuple[tuple[Part, int], ...]
    """The parts that it depends on, and how many of each."""

    @property
    def rate(self) -> Decimal:
        return Decimal(sum(part.rate * number for part, number in self.path))

    @property
    def route(self) -> str:
        return " + ".join(
            part.name if number == 1 else f"{number} × {part.name}" for part, number in self.path
        )


@dataclass(frozen=True)
class Hazard:
    source: str
    """Where the user says that the rates come from."""
    parts: tuple[Part, ...]
    functions: tuple[Function, ...]
    counts: Mapping[str, int]
    """The station's points, signals and so on, as far as they are known."""

    @property
    def station(self) -> Decimal:
        return Decimal(sum(part.total for part in self.parts))

    @property
    def per_point(self) -> Decimal | None:
        """The usual way to compare stations of different sizes."""
        return self.station / points if (points := self.counts.get("point")) else None

    def parts_table(self) -> list[tuple[str, ...]]:
        """With its headings first."""
        rows = [
            (
                part.name,
                scientific(part.rate),
                f"{part.count:,}",
                part.basis,
                scientific(part.total),
                f"{part.total / self.station:.1%}",
            )
            for part in self.parts
        ]
        return [("Part", "Each, per hour", "Count", "Counted as", "All, per hour", "Share"), *rows]

    def rates_table(self) -> list[tuple[str, ...]]:
        def row(name: str, rate: Decimal, made_of: str) -> tuple[str, ...]:
            level = band(rate)
            words = f"below {scientific(BANDS[level])}" if level else f"none: {scientific(BANDS[1])} or more"
            return name, scientific(rate), words, made_of

        rows = [
            ("Hazard rate of", "Per hour", "Band", "Sum of"),
            row("The station", self.station, "every part"),
        ]
        if self.per_point is not None:
            shared = f"every part, divided by {self.counts['point']:,}"
            rows.append(("The station, per point", scientific(self.per_point), "", shared))
        return rows + [row(function.name, function.rate, function.route) for function in self.functions]


def band(rate: Decimal) -> int | None:
    """The level whose band holds this rate. It says nothing of whether that level is met."""
    return next((level for level, limit in BANDS.items() if rate < limit), None)
