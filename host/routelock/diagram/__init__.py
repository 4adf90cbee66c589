"""The track diagram, laid out from the station file alone.

network   the layout as courses of plain track between points, diamonds and ends
knots     which way each faces, where the drawing turns back, and which points are drawn as one figure
rows      the order of the tracks from top to bottom
figures   each knot, signal and label as a shape that takes up room
layout    how far along each figure lies
cutting   a long drawing in pieces, for paper
markup    the SVG
"""

from .markup import sheets, standalone_svg, stylesheet, svg

__all__ = ["sheets", "standalone_svg", "stylesheet", "svg"]
