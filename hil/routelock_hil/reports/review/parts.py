"""The pieces that the chapters are made of."""

from collections.abc import Iterable
from enum import Enum
from xml.etree.ElementTree import Element

from ...markup import Content, tag


class Tone(Enum):
    """Each has its class and a sign, so that a page printed in black loses nothing."""

    GOOD = "passed", "✓"
    BAD = "failed", "✗"
    OPEN = "not-run", "?"
    PLAIN = "plain", ""


def toned(tone: Tone, text: str) -> Element:
    style, sign = tone.value
    return tag("span", f"{sign} {text}".strip(), class_=f"badge {style}")


def note(text: Content) -> Element:
    return tag("p", text, class_="note")


def listed(title: str, items: Iterable[Content]) -> Content:
    """Nothing, if there are no items."""
    entries = [tag("li", item) for item in items]
    return (tag("h3", title), tag("ul", entries)) if entries else None


def pairs(named: Iterable[tuple[str, Content]], style: str) -> Element:
    return tag("dl", ((tag("dt", name), tag("dd", value)) for name, value in named), class_=style)


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}"
