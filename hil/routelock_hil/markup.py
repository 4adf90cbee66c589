"""Building HTML, SVG and XML as trees, so that a user's words can only ever be text."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from routelock.reading.problems import printable

Content = Element | str | Iterable["Content"] | None


def tag(name: str, /, *content: Content, **attributes: object) -> Element:
    """`class_` is written `class`, and `aria_label` `aria-label`. An attribute that is None is left out."""
    element = Element(
        name,
        {
            key.rstrip("_").replace("_", "-"): legible(str(value))
            for key, value in attributes.items()
            if value is not None
        },
    )
    _fill(element, content)
    return element


def legible(text: str) -> str:
    """Keep the lines, and spell out every other control character: XML has no way to hold most of them."""
    return text if text.isprintable() else "\n".join(map(printable, text.split("\n")))


def _fill(element: Element, content: Content) -> None:
    if isinstance(content, Element):
        element.append(content)
    elif isinstance(content, str):
        if len(element):
            element[-1].tail = (element[-1].tail or "") + legible(content)
        else:
            element.text = (element.text or "") + legible(content)
    elif content is not None:
        for part in content:
            _fill(element, part)
