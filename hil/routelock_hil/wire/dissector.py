"""A Wireshark dissector for one station: dissector.lua, after the tables that it works from."""

from collections.abc import Mapping, Sequence
from importlib.resources import files

from routelock.reading.problems import printable
from routelock.station import Station

from . import spec
from .checks import known_boards
from .words import BYTES, WORDS, things

_HEADING = """\
-- Wireshark dissector for routelock's safety protocol, written by `routelock export wireshark`.
-- Copy it to Wireshark's personal Lua plugins folder, or run: tshark -X lua_script:FILE -r CAPTURE
"""
_SIZES = ("HEADER_SIZE", "CRC_SIZE", "MAC_SIZE", "SHORTEST", "LONGEST", "HEADING_SIZE")
_NUMBERS = ("VERSION", *_SIZES, "READY", "CLAIMABLE")


def wireshark_dissector(station: Station) -> str:
    boards = {
        number: {
            "name": printable(board.plan.name),
            "configuration": board.digest.hex(),
            "sizes": {kind: board.shape.payload_size(kind) for kind in spec.Kind},
            "things": {kind: things(board.plan, kind) for kind in BYTES},
        }
        for number, board in known_boards(station).items()
    }
    tables = {
        **{name: getattr(spec, name) for name in _NUMBERS},
        **{kind.name: kind for kind in spec.Kind},
        "STATION": printable(station.name),
        "DIAGNOSTICS": dict(enumerate(spec.DIAGNOSTICS)),
        "BYTES": BYTES,
        "WORDS": WORDS,
        "BOARDS": boards,
    }
    program = files(__package__).joinpath("dissector.lua").read_text(encoding="utf-8")
    return "\n".join(
        [_HEADING, *(f"local {name} = {_lua(value)}" for name, value in tables.items()), "", program]
    )


def _lua(value: object, separator: str = "\n  ") -> str:
    """A literal. Text is escaped byte by byte, so no name can end its string."""
    if isinstance(value, int):
        return str(int(value))
    if isinstance(value, str):
        plain = range(ord(" "), ord("~") + 1)
        escaped = (
            chr(byte) if byte in plain and byte not in b'"\\' else f"\\{byte:03}" for byte in value.encode()
        )
        return f'"{"".join(escaped)}"'
    if isinstance(value, Mapping):
        items = [f"[{_lua(key)}] = {_lua(item, ' ')}" for key, item in value.items()]
    elif isinstance(value, Sequence):
        items = [_lua(item, " ") for item in value]
    else:
        raise TypeError(value)
    return f"{{{separator}{f',{separator}'.join(items)} }}"
