"""The chapters on the link to the boards: its threats, and its residual errors."""

from collections.abc import Iterator

from micropython_oc.frame import MAC_SIZE
from routelock.analysis.calc.crc import CRC_32C
from routelock.analysis.calc.figures import at_least, at_most, scientific

from ...markup import Content, tag
from ..tables import badge, table
from .evidence import Evidence
from .frames import Frames
from .parts import note
from .testing import failures
from .threats import THREATS

_OTHER_RATES = 1e-6, 1e-5, 1e-4, 1e-3


def threats(evidence: Evidence) -> Iterator[Content]:
    yield tag(
        "p", "These are the seven threats of EN 50159. The table is a design argument, not a certification."
    )
    tried = {threat: result.name for threat, result in zip(THREATS, evidence.threats.results, strict=False)}
    rows = (
        (threat, *THREATS[threat], tried.get(threat, ""), badge(outcome))
        for threat, outcome in evidence.threats.outcomes
    )
    yield table("threats", ("Threat", "Defence", "Counted as", "Scenario", "Result"), rows)
    yield note(
        "The protocol is the same at every station. Its scenarios were run for this report on the reference "
        "station, with simulated boards. Whoever can cut or flood a link can put signals to stop, and whoever "
        "can read a board's flash has that board's key."
    )
    yield failures(evidence.threats)


def figure(frames: Frames) -> str:
    return (
        f"Hamming distance {frames.distance}. At a bit error rate of {scientific(frames.ber)}, at most "
        f"{at_most(frames.per_hour(frames.ber))} damaged frames an hour pass the CRC, before the MAC is checked."
    )


def residual_errors(evidence: Evidence) -> Iterator[Content]:
    frames = evidence.frames
    yield tag("p", figure(frames))
    yield note(
        f"A frame's CRC-32C (0x{CRC_32C:X}) covers its header and payload. The figures are computed for each "
        "length of frame that this station sends. The distance comes from a search of every lighter error. The "
        "upper bound takes the undetected errors that were counted, and Johnson's bound for the rest."
    )
    rows = (
        (
            str(size),
            f"{frames.sizes[size]:,}",
            str(code.bits),
            "at least " * (not code.distance_exact) + str(code.distance),
            f"{code.weights[code.distance]:,}" if code.weights else "not counted",
            f"{at_least(chance.at_least)} to {at_most(chance.at_most)}",
        )
        for size, code in frames.codes.items()
        for chance in [code.undetected(frames.ber)]
    )
    headings = (
        "Frame, bytes",
        "Sent a cycle",
        "Bits checked",
        "Hamming distance",
        "Missed errors of that weight",
    )
    yield table("frames", (*headings, "Chance of a missed error"), rows)
    yield tag("h3", "Residual error rate")
    rates = (
        (scientific(ber), at_most(frames.worst(ber)), at_most(frames.per_hour(ber)))
        for ber in sorted({frames.ber, *_OTHER_RATES})
    )
    yield table("rates", ("Bit error rate", "Any one frame, at most", "All links, per hour, at most"), rates)
    yield note(
        "The bit error rates are assumed, not measured, and bits are taken to go wrong independently. Each board "
        f"is taken to get one frame and send one every {frames.cycle_ms} ms; a second path doubles its share. "
        "No credit is taken for the checks of Ethernet or UDP, or for the MAC. A damaged frame must also match "
        f"that, which it does with a chance of 2^-{8 * MAC_SIZE} if HMAC-SHA256 is as good as random."
    )
