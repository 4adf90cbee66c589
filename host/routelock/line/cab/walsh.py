"""The Walsh codes, and which section has which."""

from collections.abc import Iterator

from ...station import Station

CHIPS = 16

WALSH = (0x9966, 0x0F0F, 0x00FF, 0x5AA5, 0x5555)
"""The 16 Walsh codes are orthogonal only while they are in step: 0x3333, a chip late, is 0x9999 inverted. Of these
five, none explains a quarter of another's power at any delay. No six do as well."""

_HORIZON = 6
"""Sections further apart than this many joints may as well share a code."""


def spread(bits: str, walsh: int) -> int:
    """The chips of some bits, such as '1010', the first chip highest."""
    chips = 0
    for bit in bits:
        chips = chips << CHIPS | walsh ^ (0xFFFF if bit == "1" else 0)
    return chips


def allocate(station: Station) -> dict[str, int | None]:
    """Sections that meet never share a code, and each takes the one whose nearest use is furthest off.

    So the two legs of a point differ too. A section whose neighbours have taken all five gets none.
    """
    neighbours: dict[str, set[str]] = {section: set() for section in station.sections}
    for element in station.elements.values():
        beside = {station.section_of(name) for name in element.neighbours if name in station.elements}
        neighbours[element.section] |= beside - {element.section}

    codes: dict[str, int | None] = {}
    for section in sorted(neighbours, key=lambda name: (-len(neighbours[name]), name)):
        nearest: dict[int | None, int] = {}
        for distance, ring in enumerate(_rings(neighbours, section), 1):
            for other in ring:
                nearest.setdefault(codes.get(other), distance)
        best = max(WALSH, key=lambda code: nearest.get(code, _HORIZON + 1))
        codes[section] = None if nearest.get(best) == 1 else best
    return codes


def _rings(neighbours: dict[str, set[str]], centre: str) -> Iterator[set[str]]:
    """The sections one joint away, then those two away, and so on."""
    seen, ring = {centre}, {centre}
    for _ in range(_HORIZON):
        ring = {other for section in ring for other in neighbours[section]} - seen
        seen |= ring
        yield ring
