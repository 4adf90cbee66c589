"""The drawing as SVG. Its looks are in plain.css, and those of its states in states.css."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise
from math import atan2, degrees, dist
from xml.etree.ElementTree import Element, SubElement, tostring

from ..station import BUFFER, LINE, Point, Station, Track
from .cutting import cut
from .layout import draw
from .marks import (
    LAMP,
    MAST,
    PITCH,
    POINTER,
    Drawing,
    End,
    Head,
    Joint,
    Label,
    Mark,
    Note,
    Owner,
    Place,
    Rail,
    Road,
)

_BLADE = 20
"""The part of a leg that is left out while the point lies the other way."""
_BRIDGE_GAP = 11
_COLOUR = re.compile(r"\s*(--[\w-]+): (#\w+);")


def svg(station: Station) -> str:
    """For a page that also loads `stylesheet()`. It holds no style, script or id."""
    return _text(_diagram(station, draw(station)))


def sheets(station: Station, width: float) -> list[Element]:
    """The same for paper: in pieces from left to right, none wider than `width`."""
    pieces = []
    for box, part in cut(draw(station), width):
        root = _diagram(station, part)
        root[:] = [child for child in root if child.get("data-kind") is None or len(child) > 1]
        across, down = _number(box.right - box.left), _number(box.bottom - box.top)
        root.attrib |= {"viewBox": f"{_number(box.left)} {_number(box.top)} {across} {down}"}
        root.attrib |= {"width": across, "height": down}
        pieces.append(root)
    return pieces


def standalone_svg(station: Station) -> str:
    """The plain drawing, in a file that needs nothing else."""
    root = _diagram(station, draw(station))
    style = Element("style")
    # Many programs other than browsers know no custom properties, and would leave the drawing blank.
    plain = _read("plain.css")
    colours = dict(_COLOUR.findall(plain))
    style.text = "\n" + re.sub(r"var\((.*?)\)", lambda use: colours[use[1]], _COLOUR.sub("", plain))
    root.insert(1, style)
    return _text(root)


def stylesheet() -> str:
    return _read("plain.css") + _read("states.css")


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _text(root: Element) -> str:
    root.text = "\n"
    for child in root:
        child.tail = "\n"
    return tostring(root, "unicode") + "\n"


@lru_cache(maxsize=4096)
def _number(value: float) -> str:
    return f"{value:z.1f}".removesuffix(".0")


def _add(parent: Element, tag: str, role: str = "", **attributes: str | float) -> Element:
    values = {k.replace("_", "-"): v if isinstance(v, str) else _number(v) for k, v in attributes.items()}
    return SubElement(parent, tag, {"class": role, **values} if role else values)


def _path(lines: Iterable[list[Place]]) -> str:
    return "".join("M" + " ".join(f"{_number(x)},{_number(y)}" for x, y in line) for line in lines)


def _diagram(station: Station, drawing: Drawing) -> Element:
    width, height = _number(drawing.width), _number(drawing.height)
    size = {"viewBox": f"0 0 {width} {height}", "width": width, "height": height}
    root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "class": "rl-diagram", **size})
    # A station may be named after its file, and a file's name may hold what XML cannot.
    _add(root, "title").text = "".join(filter(str.isprintable, station.name))
    _add(root, "rect", "paper", width=width, height=height)
    groups = _groups(root, station)
    rails = defaultdict(list)
    for rail in drawing.rails:
        rails[rail.element].append(rail)
    bridges = [bridge.place for bridge in drawing.bridges]
    for name, own in rails.items():
        _rails(groups[Owner("element", name)], own, name in station.points, bridges)
    roads = {(mark.owner, mark.x, mark.y) for mark in drawing.marks if isinstance(mark, Road)}
    for mark in drawing.marks:
        _mark(groups[mark.owner], mark, roads)
    joints = _add(root, "g", "joints")
    for joint in drawing.joints:
        _joint(joints, joint)
    return root


def _groups(root: Element, station: Station) -> dict[Owner, Element]:
    """In the order of painting: roads pass under the rails."""
    groups = {}

    def group(owner: Owner, kind: str, title: str, **attributes: str) -> None:
        groups[owner] = _add(root, "g", data_kind=kind, data_name=owner.name, **attributes)
        _add(groups[owner], "title").text = title

    for name in station.level_crossings:
        group(Owner("crossing", name), "crossing", f"Level crossing {name}")
    for name, element in station.elements.items():
        kind = "track" if isinstance(element, Track) else "point" if isinstance(element, Point) else "diamond"
        title, attributes = f"{kind.title()} {name}", {"data_section": element.section}
        if element.section != name:
            title += f", in section {element.section}"
        if isinstance(element, Track):
            title += f", {element.length:.12g} m"
            if LINE in element.ends or BUFFER in element.ends:
                attributes["data_end"] = LINE if LINE in element.ends else BUFFER
            attributes |= {"data_siding": "true"} if element.siding else {}
        group(Owner("element", name), kind, title, **attributes)
    for name, signal in station.signals.items():
        group(
            Owner("signal", name),
            "signal",
            f"{signal.kind.title()} signal {name}",
            data_type=signal.kind.value,
        )
    return groups


def _rails(group: Element, rails: list[Rail], point: bool, bridges: list[Place]) -> None:
    _add(group, "path", "hit", d=_path(rail.places for rail in rails))
    for leg in sorted({rail.leg for rail in rails}):
        parent = _add(group, "g", data_leg=leg) if leg else group
        lines = [rail.places for rail in rails if rail.leg == leg]
        whole = _path(piece for line in lines for piece in _broken(line, bridges))
        _add(parent, "path", "lock", d=whole)
        if point and leg != "toe":
            middle, onward, *rest = lines[0]
            heel = _towards(middle, onward, min(_BLADE, dist(middle, onward) * 0.75))
            _add(parent, "path", "rail blade", d=_path([[middle, _towards(heel, onward, 0.5)]]))
            _add(parent, "path", "rail", d=_path(_broken([heel, onward, *rest], bridges)))
        else:
            _add(parent, "path", "rail", d=whole)
    if point:
        x, y = rails[0].places[0]
        _add(group, "circle", "pivot", cx=x, cy=y, r=5)


def _towards(start: Place, end: Place, distance: float) -> Place:
    share = distance / dist(start, end)
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _broken(line: list[Place], bridges: list[Place]) -> list[list[Place]]:
    """With a gap wherever it passes under a level rail."""
    pieces = [line[:1]]
    for start, end in pairwise(line):
        on_it = (at for at in bridges if dist(start, at) + dist(at, end) < dist(start, end) + 1e-6)
        for bridge in sorted(on_it, key=lambda at: dist(start, at)) if start[1] != end[1] else ():
            pieces[-1].append(_towards(bridge, start, _BRIDGE_GAP))
            pieces.append([_towards(bridge, end, _BRIDGE_GAP)])
        pieces[-1].append(end)
    return pieces


def _joint(parent: Element, joint: Joint) -> None:
    (x, y), (next_x, next_y) = joint.place, joint.towards
    angle = degrees(atan2(next_y - y, next_x - x)) % 180
    turned = {"transform": f"rotate({_number(angle)} {_number(x)} {_number(y)})"} if angle else {}
    _add(parent, "path", "joint", d=_path([[(x, y - 5.5), (x, y + 5.5)]]), **turned)
    if joint.foul:
        _add(parent, "circle", "foul", cx=x, cy=y, r=7)


def _mark(group: Element, mark: Mark, roads: set[tuple[Owner, float, float]]) -> None:
    x, y, box = mark.x, mark.y, mark.box
    match mark:
        case Label() if mark.aside:
            _add(group, "text", f"label {mark.aside}", x=x, y=y + 4).text = mark.text
        case Label():
            _add(
                group,
                "rect",
                "plate",
                x=box.left - 2,
                y=box.top,
                width=box.right - box.left + 4,
                height=14,
                rx=2,
            )
            _add(group, "text", "label", x=x, y=y + 4).text = mark.text
        case Note():
            _add(group, "text", "note", x=x, y=y + 4)
        case End(buffer=True):
            back = x + mark.facing * 6
            _add(group, "path", "buffer", d=_path([[(back, y - 8), (x, y - 8), (x, y + 8), (back, y + 8)]]))
        case End():
            _add(group, "path", "onward", d=_path([[(x + mark.facing * 4, y), (x + mark.facing * 26, y)]]))
        case Road():
            _add(group, "rect", "hit", x=box.left, y=box.top, width=box.right - box.left, height=PITCH)
            _add(group, "rect", "road", x=x - 8, y=box.top, width=16, height=PITCH)
            for side in (-1, 1):
                if (mark.owner, x, y + side * PITCH) not in roads:
                    pivot = x + side * 11, y + side * 13
                    _add(group, "path", "barrier down", d=_path([[pivot, (x - side * 9, pivot[1])]]))
                    _add(group, "path", "barrier up", d=_path([[pivot, (pivot[0], y + side * 27)]]))
        case Head():
            _head(group, mark)


def _head(group: Element, head: Head) -> None:
    group.set("data-facing", "right" if head.facing > 0 else "left")
    box = head.box
    _add(group, "rect", "hit", x=box.left - 3, y=box.top - 3, width=head.length + 6, height=20, rx=5)
    place = f"translate({_number(head.x)} {_number(head.y)})" + (" scale(-1 1)" if head.facing < 0 else "")
    parent = _add(group, "g", "head", transform=place)
    tip = head.length - POINTER
    _add(parent, "path", "mast", d=f"M0,-6V6M0,0H{MAST}")
    for index, lamp in enumerate(head.lamps):
        _add(parent, "circle", "lamp", data_lamp=lamp, cx=MAST + LAMP * (index + 0.5), r=LAMP / 2 - 0.3)
    _add(parent, "path", "pointer", d=f"M{tip + 2},-5l6,5l-6,5z")
    _add(parent, "path", "halt", d=f"M{tip + 2},-3h6v6h-6z")
    _add(parent, "path", "cross", d=f"M{MAST},-7L{tip},7M{MAST},7L{tip},-7")
