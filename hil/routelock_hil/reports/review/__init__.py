"""The document for a reviewer: the evidence about one station, in one printable page.

evidence   what was examined and what was found
page       the frame of the page, its summary, and what identifies it
station    the diagram and the route table
proof, testing, link, hazard   a chapter each
"""

from .evidence import Evidence, Tests
from .page import MARK, document

__all__ = ["MARK", "Evidence", "Tests", "document"]
