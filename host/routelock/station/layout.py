"""Reading tracks, points and diamonds, and checking that their joints agree."""

from dataclasses import dataclass, field, replace

from ..reading import Node, Reader, Scalar, Sequence
from ..reading.problems import quoted
from .model import TRACK_ENDS, Diamond, Element, Point, Track

MAX_LENGTH = 1_000_000

_TURNOUTS = ("1/9", "1/11", "1/18", "1/22")
_KEYS = {
    "track": (("ends", "length"), ("section", "siding")),
    "point": (("toe", "plus", "minus"), ("section", "foul", "coupled", "hand", "turnout")),
    "diamond": (("a", "b"), ("section", "foul")),
}


@dataclass
class Draft:
    """An element as far as it could be read, so that one mistake does not hide the others."""

    kind: str
    key: Scalar
    fields: dict[str, Node]
    section: str
    neighbours: list[str] = field(default_factory=list)
    joints: dict[str, Node] = field(default_factory=dict)
    whole: bool = True
    """False if a neighbour could not be read, so that what it fails to name is no further mistake."""

    def __str__(self) -> str:
        return f"{self.kind} {self.key.text}"


def read_layout(reader: Reader, top: dict[str, Node]) -> tuple[dict[str, Draft], dict[str, Element]]:
    """Every element that is named, and those of them that could be read in full."""
    drafts = _drafts(reader, top)
    elements = {name: _element(reader, draft, drafts) for name, draft in drafts.items()}
    for name, draft in drafts.items():
        for neighbour, node in draft.joints.items():
            other = drafts[neighbour]
            if other.whole and name not in other.joints:
                reader.mistake(
                    node,
                    f"{draft} names {neighbour}, but {other} (line {other.key.line}) does not name {name}",
                    f"Both sides must name a joint; {neighbour} names {', '.join(other.neighbours)}.",
                )
    whole = {name: element for name, element in elements.items() if element}
    _couple(reader, drafts, whole)
    return drafts, whole


def _couple(reader: Reader, drafts: dict[str, Draft], elements: dict[str, Element]) -> None:
    """Either point of a pair may name the other."""
    points = {name: draft for name, draft in drafts.items() if draft.kind == "point"}
    for name, draft in points.items():
        node = draft.fields.get("coupled")
        partner = reader.reference(node, f"'coupled' of {draft}", "point", points)
        one, other = elements.get(name), elements.get(partner or "")
        if node is None or not (isinstance(one, Point) and isinstance(other, Point)):
            continue
        if one is other or one.coupled not in (None, partner) or other.coupled not in (None, name):
            reader.mistake(node, f"{draft} cannot be coupled to {partner}", "Points are coupled in pairs.")
        elif one.hand or other.hand:
            reader.mistake(node, "a hand point cannot be coupled", "Remove 'coupled' or 'hand'.")
        else:
            elements[name], elements[other.name] = replace(one, coupled=partner), replace(other, coupled=name)


def _drafts(reader: Reader, top: dict[str, Node]) -> dict[str, Draft]:
    drafts: dict[str, Draft] = {}
    for kind, (required, optional) in _KEYS.items():
        for key, node in reader.entries(top.get(f"{kind}s"), kind):
            name = key.text
            fields = reader.fields(node, f"{kind} {name}", required, optional)
            if name.casefold() in TRACK_ENDS:
                reader.mistake(key, f"'{name}' is the word for the end of a track", f"Rename the {kind}.")
            elif name in drafts:
                cause = (
                    f"{kind} {name} has the name of the {drafts[name].kind} on line {drafts[name].key.line}"
                )
                reader.mistake(key, cause, "Tracks, points and diamonds share their names: rename one.")
            else:
                section = reader.name(fields.get("section"), f"the section of {kind} {name}")
                drafts[name] = Draft(kind, key, fields, section or name)
    return drafts


def _element(reader: Reader, draft: Draft, drafts: dict[str, Draft]) -> Element | None:
    name, fields = draft.key.text, draft.fields

    def one(node: Node | None, what: str) -> str:
        neighbour = _neighbour(reader, draft, node, what, drafts)
        draft.whole &= neighbour is not None
        draft.neighbours.append(neighbour or "")
        return neighbour or ""

    def two(key: str) -> tuple[str, str]:
        node, what = fields.get(key), f"'{key}' of {draft}"
        if isinstance(node, Sequence) and len(node.items) == 2:
            return one(node.items[0], what), one(node.items[1], what)
        if node is not None:
            reader.mistake(node, f"{what} must list two neighbours", f"Write '{key}: [A, B]'.")
        draft.whole = False
        return "", ""

    def foul(*legs: str) -> tuple[str, ...]:
        items = reader.items(fields.get("foul"), f"'foul' of {draft}") if draft.whole else []
        return tuple(
            filter(None, (reader.reference(item, f"'foul' of {draft}", "leg to", legs) for item in items))
        )

    element: Element
    if draft.kind == "track":
        length = reader.number(fields.get("length"), f"the length of {draft}", 0.01, MAX_LENGTH, "metres")
        siding = reader.flag(fields.get("siding"), f"'siding' of {draft}")
        element = Track(name, draft.section, two("ends"), length or 0, siding)
    elif draft.kind == "point":
        toe, plus, minus = (one(fields.get(leg), f"'{leg}' of {draft}") for leg in ("toe", "plus", "minus"))
        hand = reader.flag(fields.get("hand"), f"'hand' of {draft}")
        ratio = reader.keyword(fields.get("turnout"), f"'turnout' of {draft}", _TURNOUTS) or _TURNOUTS[0]
        turnout = int(ratio.removeprefix("1/"))
        element = Point(name, draft.section, toe, plus, minus, foul(plus, minus), hand=hand, turnout=turnout)
    else:
        a, b = two("a"), two("b")
        element = Diamond(name, draft.section, a, b, foul(*a, *b))
    return element if draft.whole else None


def _neighbour(
    reader: Reader, draft: Draft, node: Node | None, what: str, drafts: dict[str, Draft]
) -> str | None:
    text = reader.text(node, what)
    if node is None or text is None:
        return None
    if text.casefold() in TRACK_ENDS:
        if draft.kind == "track":
            return text.casefold()
        reader.mistake(
            node, f"{what} cannot be '{text}'", f"Put a track between the {draft.kind} and the end."
        )
    elif text not in drafts:
        cause = f"{what}: there is no track, point or diamond {quoted(text)}"
        reader.mistake(node, cause, reader.suggest(text, drafts, "The end of a track is 'line' or 'buffer'."))
    elif text == draft.key.text:
        reader.mistake(
            node, f"{draft} names itself as its neighbour", "Make a loop of three elements or more."
        )
    elif text in draft.joints:
        cause = f"{draft} meets {text} twice"
        reader.mistake(node, cause, "Two elements meet at most once: put a track in one of the two joints.")
    else:
        draft.joints[text] = node
        return text
    return None
