"""The chapter on hazard rates."""

from collections.abc import Iterator

from routelock.analysis.calc.figures import scientific
from routelock.analysis.calc.hazard import CAVEAT

from ...markup import Content, tag
from ..tables import table
from .evidence import Evidence
from .parts import Tone, note, toned


def verdict(evidence: Evidence) -> Content:
    if evidence.hazard is None:
        return toned(Tone.OPEN, "Not computed: no failure rates were supplied.")
    return (
        f"{scientific(evidence.hazard.station)} an hour for the station, from rates that the user supplied."
    )


def chapter(evidence: Evidence) -> Iterator[Content]:
    yield tag("p", verdict(evidence))
    if (hazard := evidence.hazard) is None:
        yield note("routelock has no failure rates of its own. Give those of your parts with --rates.")
        return
    yield tag("p", f"Source of the rates, which has not been checked: {hazard.source or 'none was given'}")
    for kind, (headings, *rows) in ("parts", hazard.parts_table()), ("hazards", hazard.rates_table()):
        yield table(kind, headings, rows)
    yield note(f"{CAVEAT} The links' residual error rate is not included.")
