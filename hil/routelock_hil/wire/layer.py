"""A Scapy layer for the safety protocol.

Only `scapy.packet` and `scapy.fields` are imported: Scapy's own layers read this computer's interfaces and routes.
"""

from typing import Any

from scapy.fields import (
    ByteEnumField,
    ByteField,
    FieldListField,
    IntField,
    PacketListField,
    ShortField,
    XByteField,
    XIntField,
    XStrField,
    XStrFixedLenField,
)
from scapy.packet import Packet

from .seals import with_right_crc, with_right_mac
from .spec import CRC_SIZE, DIAGNOSTICS, DIGEST_SIZE, MAC_SIZE, NO_SESSION, VERSION, Kind, Shape, Target


class _Record(Packet):  # type: ignore[misc]  # Scapy is not followed by mypy.
    def extract_padding(self, rest: bytes) -> tuple[bytes, bytes]:
        """What follows is the next record, not a layer inside this one."""
        return b"", rest


class _Payload(_Record):
    __slots__ = ("shape",)

    def __init__(self, data: bytes = b"", shape: Shape | None = None, **fields: Any) -> None:
        object.__setattr__(self, "shape", shape)
        super().__init__(data, **fields)


class Throw(_Record):
    fields_desc = (ByteField("number", 0), ByteEnumField("target", Target.NONE, Target))


class Command(_Payload):
    fields_desc = (
        FieldListField("patterns", [], XByteField("pattern", 0), count_from=lambda it: it.shape.signals),
        PacketListField("throws", [], Throw, count_from=lambda it: it.shape.points),
        FieldListField("relays", [], XByteField("relay", 0), count_from=lambda it: it.shape.relays),
        FieldListField("permits", [], XByteField("permit", 0), count_from=lambda it: it.shape.crossings),
    )


class SignalState(_Record):
    fields_desc = (XByteField("shown", 0), XByteField("sound_lamps", 0))


class PointState(_Record):
    fields_desc = (ByteField("number", 0), XByteField("state", 0))


class Status(_Payload):
    fields_desc = (
        XByteField("flags", 0),
        ByteEnumField("diagnostic", 0, dict(enumerate(DIAGNOSTICS))),
        IntField("value", 0),
        PacketListField("signals", [], SignalState, count_from=lambda it: it.shape.signals),
        PacketListField("points", [], PointState, count_from=lambda it: it.shape.points),
        FieldListField("sections", [], XByteField("section", 0), count_from=lambda it: it.shape.sections),
        FieldListField("contacts", [], XByteField("contact", 0), count_from=lambda it: it.shape.contacts),
        FieldListField("crossings", [], XByteField("crossing", 0), count_from=lambda it: it.shape.crossings),
    )


class Claim(_Payload):
    fields_desc = (XStrFixedLenField("forebear", NO_SESSION, len(NO_SESSION)), ByteField("won", 0))


class Frame(_Record):
    """`Frame(datagram)` reads one. As with any Scapy checksum, a `crc` of None is worked out on building."""

    name = "routelock"
    fields_desc = (
        ByteField("version", VERSION),
        ByteEnumField("kind", Kind.COMMAND, Kind),
        ShortField("source", 0),
        ShortField("destination", 0),
        XStrFixedLenField("configuration", bytes(DIGEST_SIZE), DIGEST_SIZE),
        XStrFixedLenField("session", NO_SESSION, len(NO_SESSION)),
        IntField("sequence", 1),
        XStrFixedLenField("echoed_session", NO_SESSION, len(NO_SESSION)),
        IntField("echoed_sequence", 0),
        # Scapy's own `payload` comes last, and this has the CRC and the MAC behind it.
        XStrField("body", b"", remain=CRC_SIZE + MAC_SIZE),
        XIntField("crc", None),
        XStrFixedLenField("mac", bytes(MAC_SIZE), MAC_SIZE),
    )

    def post_build(self, built: bytes, following: bytes) -> bytes:
        return (with_right_crc(built) if self.crc is None else built) + following

    def sealed(self, key: bytes) -> bytes:
        """The datagram, with the CRC and the MAC that a holder of this key would give it."""
        return with_right_mac(with_right_crc(bytes(self)), key)

    def content(self, shape: Shape) -> Command | Status | Claim:
        if self.kind == Kind.CLAIM:
            return Claim(self.body)
        return (Command if self.kind == Kind.COMMAND else Status)(self.body, shape)
