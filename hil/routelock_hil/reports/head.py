"""The head of a page that fetches nothing, and runs no style or script but its own."""

from base64 import b64encode
from hashlib import sha256
from xml.etree.ElementTree import Element

from ..markup import tag


def page_head(title: str, style: str, script: str = "") -> Element:
    policy = f"default-src 'none'; style-src {_hash(style)}"
    if script:
        policy += f"; script-src {_hash(script)}"
    return tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", style),
    )


def _hash(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
