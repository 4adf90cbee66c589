"""The Walsh codes, and which section has which."""

from heapq import heappop, heappush

from ...station import Station

CHIPS = 16

WALSH = (0x9966, 0x0F0F, 0x00FF, 0x5AA5, 0x5555)
"""The 16 Walsh codes are orthogonal only while they are in step: 0x3333, a chip late, is 0x9999 inverted. Of these
five, none explains a quarter of another's power at any delay. No six do as well."""


def spread(bits: str, walsh: int) -> int:
    """The chips of some bits, such as '1010', the first chip highest."""
    chips = 0
    for bit in bits:
        chips = chips << CHIPS | walsh ^ (0xFFFF if bit == "1" else 0)
    return chips


def allocate(station: Station) -> dict[str, int | None]:
    """Sections that meet never share a code. Nor do those two joints apart, as a point's legs are, if five suffice.

    The section with the least choice goes first. One whose neighbours have taken all five gets none.
    """
    meeting: dict[str, set[str]] = {section: set() for section in station.sections}
    for element in station.elements.values():
        beside = {station.section_of(name) for name in element.neighbours if name in station.elements}
        meeting[element.section] |= beside - {element.section}
    near = {name: met.union(*(meeting[each] for each in met)) - {name} for name, met in meeting.items()}

    codes: dict[str, int | None] = {}
    taken: dict[str, set[int | None]] = {section: set() for section in near}
    waiting = sorted((0, -len(near[section]), section) for section in near)
    while waiting:
        section = heappop(waiting)[-1]
        if section in codes:
            continue
        forbidden = {codes.get(other) for other in meeting[section]}
        allowed = (code for code in WALSH if code not in forbidden)
        code = codes[section] = min(allowed, key=taken[section].__contains__, default=None)
        for other in near[section]:
            taken[other].add(code)
            heappush(waiting, (-len(taken[other]), -len(near[other]), other))
    return codes
