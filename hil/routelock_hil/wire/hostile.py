"""Frames that neither end sent, each made from a genuine one. Only `misbuild` and `misclaim` need the key."""

from collections.abc import Callable, Iterator
from random import Random

from .layer import Claim, Frame
from .seals import with_right_crc, with_right_mac
from .spec import CLEAR, HEADING_SIZE, LONGEST, MAC_SIZE, NO_SESSION, OPEN, READY, SHORTEST, Kind, Lamp

Attack = Callable[[bytes, Random], bytes]

_LONGEST_BURST_BITS = 64
_ETHERNET_PAYLOAD = 1472


def forge(genuine: bytes, random: Random) -> bytes:
    """The sender's next frame, saying what would do most harm. Only its MAC gives it away."""
    if not SHORTEST <= len(genuine) <= LONGEST:  # A serial line also carries scraps.
        return noise(genuine, random)
    frame = _successor(genuine, random)
    frame.mac = random.choice((frame.mac, bytes(MAC_SIZE), random.randbytes(MAC_SIZE)))
    return bytes(frame)


def misbuild(genuine: bytes, key: bytes, random: Random) -> bytes:
    """The same with the right MAC, and one other thing wrong, as from a faulty end. The MAC hides no check here."""
    frame = _successor(genuine, random)
    mistakes = {
        "version": frame.version ^ random.randint(1, 0xFF),
        "kind": frame.kind ^ random.randint(1, 0xFF),
        "source": frame.source ^ random.randint(1, 0xFFFF),
        "destination": frame.destination ^ random.randint(1, 0xFFFF),
        "configuration": flip_bits(frame.configuration, random),
        "session": flip_bits(frame.session, random),
        "echoed_session": flip_bits(frame.echoed_session, random),
        "echoed_sequence": random.choice((0, frame.echoed_sequence + 2**31)),
        "body": frame.body + bytes(1) if not frame.body or random.getrandbits(1) else frame.body[:-1],
        "crc": random.getrandbits(32),
    }
    setattr(frame, *random.choice(list(mistakes.items())))
    return with_right_mac(bytes(frame), key)


def claim(status: bytes, random: Random, won: bool = False) -> Frame:
    """A new session's claim to the link of the board that sent this. Only the right MAC is missing."""
    heard = Frame(status)
    return Frame(
        kind=Kind.CLAIM,
        source=heard.destination,
        destination=heard.source,
        configuration=heard.configuration,
        session=random.randbytes(len(NO_SESSION)),
        echoed_session=heard.session,
        body=bytes(Claim(forebear=heard.echoed_session, won=won)),
    )


def misclaim(status: bytes, key: bytes, random: Random) -> bytes:
    """A claim with the right MAC and one other thing wrong, as from a faulty standby."""
    frame = claim(status, random, won=bool(random.getrandbits(1)))
    forebear, won = frame.body[:-1], frame.body[-1:]
    mistakes = [
        ("source", random.randint(1, 0xFFFF)),
        ("destination", frame.destination ^ random.randint(1, 0xFFFF)),
        ("configuration", flip_bits(frame.configuration, random)),
        ("echoed_session", flip_bits(frame.echoed_session, random)),
        ("body", flip_bits(forebear, random) + won),
        ("body", NO_SESSION + won),
        ("body", frame.body + bytes(1)),
    ]
    setattr(frame, *random.choice(mistakes))
    return frame.sealed(key)


def _successor(genuine: bytes, random: Random) -> Frame:
    frame = Frame(genuine)
    frame.sequence = (frame.sequence + 1) % 2**32
    frame.body = _permissive(frame.kind, frame.body, random)
    frame.crc = None
    return frame


def _permissive(kind: int, body: bytes, random: Random) -> bytes:
    """A frame does not say which byte is which object's, so this works for any board."""
    if kind == Kind.CLAIM:
        return body[:-1] + b"\x01"  # It says that it has won.
    if kind == Kind.COMMAND:
        # As a pattern each clears a signal; the first two also make a new throw number, and a target.
        return bytes(random.choices((Lamp.YELLOW, Lamp.GREEN, Lamp.WHITE), (2, 2, 1), k=len(body)))
    heading, objects = body[:HEADING_SIZE], body[HEADING_SIZE:]
    # The byte for a clear section also makes a contact, and proves a crossing closed.
    before_sections = objects.rstrip(bytes((0, CLEAR, OPEN)))
    return bytes([READY]) + heading[1:] + before_sections.ljust(len(objects), bytes([CLEAR]))


def flip_bits(genuine: bytes, random: Random) -> bytes:
    bits = 8 * len(genuine)
    return _xor(genuine, sum(1 << bit for bit in random.sample(range(bits), random.randint(1, 8))))


def burst(genuine: bytes, random: Random) -> bytes:
    width = random.randint(2, min(_LONGEST_BURST_BITS, 8 * len(genuine)))
    errors = random.getrandbits(width) | 1 | 1 << width - 1
    return _xor(genuine, errors << random.randint(0, 8 * len(genuine) - width))


def truncate(genuine: bytes, random: Random) -> bytes:
    return genuine[: random.randrange(len(genuine))]


def extend(genuine: bytes, random: Random) -> bytes:
    return genuine + random.randbytes(random.randint(1, LONGEST))


def tamper(genuine: bytes, random: Random) -> bytes:
    """Damage with the CRC mended, as if it were one of the errors that a CRC misses."""
    while (tampered := with_right_crc(flip_bits(genuine, random))) == genuine:
        pass  # Only the CRC was hit.
    return tampered


def noise(_: bytes, random: Random) -> bytes:
    return random.randbytes(random.randint(0, random.choice((SHORTEST, LONGEST, _ETHERNET_PAYLOAD))))


def _repeat(genuine: bytes, _: Random) -> bytes:
    return genuine


def flood(genuine: bytes, count: int, random: Random) -> Iterator[bytes]:
    """Junk of every kind, some of which costs its receiver a MAC. It leaves Scapy out, to be quick."""
    kinds: tuple[Attack, ...] = (noise,)
    if len(genuine) >= SHORTEST:
        kinds += (flip_bits, burst, truncate, extend, tamper, _repeat)
    return (attack(genuine, random) for attack in random.choices(kinds, k=count))


def _xor(data: bytes, errors: int) -> bytes:
    return (int.from_bytes(data) ^ errors).to_bytes(len(data))
