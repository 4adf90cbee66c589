"""A long drawing in pieces of one width, each of which repeats the end of the one before."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil

from .marks import Box, Drawing

_REPEATED = 120
_MARGIN = 30


def cut(drawing: Drawing, width: float) -> Iterator[tuple[Box, Drawing]]:
    """Each piece's window on the drawing, and what shows in it."""
    if drawing.width <= width:
        yield Box(0, 0, drawing.width, drawing.height), drawing
        return
    widest = max(mark.box.right - mark.box.left for mark in drawing.marks)  # It must be whole somewhere.
    repeated = min(max(_REPEATED, widest + _MARGIN), width * 0.75)
    pieces = ceil((drawing.width - repeated) / (width - repeated))
    step = (drawing.width - repeated) / pieces
    for number in range(pieces):
        yield _piece(drawing, number * step, (number + 1) * step + repeated)


def _piece(drawing: Drawing, left: float, right: float) -> tuple[Box, Drawing]:
    def shows(*across: float) -> bool:
        return min(across) <= right + _MARGIN and max(across) >= left - _MARGIN

    elements = {rail.element for rail in drawing.rails if shows(*(x for x, _ in rail.places))}
    part = replace(
        drawing,
        rails=[rail for rail in drawing.rails if rail.element in elements],
        joints=[joint for joint in drawing.joints if shows(joint.place[0])],
        marks=[mark for mark in drawing.marks if shows(mark.box.left, mark.box.right)],
    )
    heights = [y for rail in part.rails for _, y in rail.places]
    heights += [y for mark in part.marks for y in (mark.box.top, mark.box.bottom)]
    return Box(left, min(heights, default=0) - _MARGIN, right, max(heights, default=0) + _MARGIN), part
