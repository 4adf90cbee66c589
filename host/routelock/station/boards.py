"""Reading the `hardware` and `boards` keys."""

import re
from collections.abc import Collection, Iterator
from ipaddress import IPv4Address, IPv4Network
from typing import Any

from ..reading import Mapping, Node, Reader, Scalar
from ..reading.problems import quoted
from .hardware import (
    LEVELS,
    LOADS,
    MAX_BOARD_ID,
    MAX_PIN,
    SECOND_PATHS,
    BoardSpec,
    Circuit,
    PinSpec,
    Settings,
    Terminal,
    Thing,
)

_SETTINGS = ("profile", "network", "gateway", "second_path", "second_network", "active", "unwired", "loads")
_PIN = re.compile(r"(?:gpio|gpi|gp|io)? ?([0-9]{1,3})", re.IGNORECASE)
_OPTIONAL = {circuit.word: circuit for circuit in Circuit if circuit.loss}
_DRIVEN = {circuit.word: circuit for circuit in Circuit if circuit.output}
# The narrower words come last, and so win.
_GROUPS = {
    "outputs": set(_DRIVEN.values()),
    "inputs": {circuit for circuit in Circuit if not circuit.output},
    **{circuit.word: {circuit} for circuit in Circuit},
}


def read_hardware(reader: Reader, node: Node | None) -> Settings:
    return _settings(reader, reader.fields(node, "'hardware'", (), _SETTINGS), "'hardware'", Settings())


def read_boards(
    reader: Reader, entries: list[tuple[Scalar, Node]], known: dict[str, Collection[str]], bench: Settings
) -> dict[str, BoardSpec]:
    """`known` has the names of each kind of object that a board can serve."""
    owners: dict[str, str] = {}

    def claim(thing: object, board: str, node: Node) -> None:
        if (owner := owners.setdefault(str(thing), board)) != board:
            reader.mistake(node, f"{thing} already belongs to board {owner}", "Give it to one board.")

    boards = {}
    keys = ("id", *(f"{kind}s" for kind in known), "address", "second_address", "serial", "pins", *_SETTINGS)
    for key, node in entries:
        board, what = key.text, f"board {key.text}"
        fields = reader.fields(node, what, (), keys)
        settings = _settings(reader, fields, what, bench)
        own: dict[str, Any] = {
            "id": reader.integer(fields.get("id"), f"the id of {what}", 1, MAX_BOARD_ID),
            "address": _host(reader, fields.get("address"), f"the address of {what}", settings.network),
            "second_address": _host(
                reader,
                fields.get("second_address"),
                f"the second address of {what}",
                settings.second_network,
                "second_network",
            ),
            "serial": reader.name(fields.get("serial"), f"'serial' of {what}", 500),
        }
        for word, value in own.items():
            if value:
                claim(f"{word} {value}", board, fields[word])
        things: dict[Thing, None] = {}
        for kind, names in known.items():
            for item in reader.items(fields.get(f"{kind}s"), f"'{kind}s' of {what}"):
                if name := reader.reference(item, what, kind, names):
                    claim(Thing(kind, name), board, item)
                    things[Thing(kind, name)] = None
        pins: dict[Terminal, PinSpec] = {}
        for label, thing, roles in read_things(reader, fields.get("pins"), f"'pins' of {what}"):
            if thing.kind not in known:
                cause = f"'pins' of {what}: {quoted(thing.kind)} is no kind of object"
                reader.mistake(label, cause, reader.suggest(thing.kind, known))
            elif reader.reference(Scalar(label.line, thing.name), what, thing.kind, known[thing.kind]):
                claim(thing, board, label)
                pins.update(read_pins(reader, thing, roles))
        boards[board] = BoardSpec(board, settings, things=tuple(things), pins=pins, **own)
    return boards


def read_things(reader: Reader, node: Node | None, what: str) -> Iterator[tuple[Scalar, Thing, Node]]:
    """A mapping whose keys are objects, each written as its kind and its name."""
    example = "'signal N: {red: GP2}'"
    if node is not None and not isinstance(node, Mapping):
        if not isinstance(node, Scalar) or node.text:
            reader.mistake(node, f"{what} must be objects with their pins", f"Write {example} under it.")
        return
    seen = set()
    for key, value in node.pairs if node else ():
        words = key.text.split(None, 1) if isinstance(key, Scalar) else []
        if not isinstance(key, Scalar) or len(words) != 2:
            reader.mistake(key, f"{what} needs the kind and the name of each object", f"Write {example}.")
        elif (thing := Thing(words[0].casefold(), words[1])) in seen:
            reader.mistake(key, f"{what} has {thing} twice", "Put all its pins in one entry.")
        else:
            seen.add(thing)
            yield key, thing, value


def read_pins(reader: Reader, thing: Thing, node: Node) -> Iterator[tuple[Terminal, PinSpec]]:
    """An object's terminals, each as `red: GP2` or `red: {pin: GP2, active: low}`."""
    roles = set()
    for key, value in reader.entries(node, "terminal"):
        terminal = Terminal(*thing, re.sub("[ _]", "-", key.text.casefold()))
        if terminal.role in roles:
            reader.mistake(key, f"{terminal} is given twice", "Remove one.")
        roles.add(terminal.role)
        long = isinstance(value, Mapping)
        fields = reader.fields(value, str(terminal), (), ("pin", "active")) if long else {"pin": value}
        level = reader.keyword(fields.get("active"), f"the active level of {terminal}", LEVELS)
        pin = read_pin(reader, fields.get("pin"), f"the pin of {terminal}")
        yield terminal, PinSpec(pin, level == "low" if level else None, reader.place(key))


def read_pin(reader: Reader, node: Node | None, what: str) -> int | None:
    text = reader.text(node, what)
    if node is None or text is None:
        return None
    if (match := _PIN.fullmatch(text)) and int(match[1]) <= MAX_PIN:
        return int(match[1])
    fix = "Write the chip's pin, such as GP4, GPIO4 or 4, and not its place on the header."
    reader.mistake(node, f"{what} cannot be {quoted(text)}", fix)
    return None


def read_address(reader: Reader, node: Node | None, what: str) -> IPv4Address | None:
    text = reader.text(node, what)
    if node is None or text is None:
        return None
    try:
        return IPv4Address(text)
    except ValueError:
        fix = "Write an IPv4 address, such as 10.77.0.11, with no port, mask or leading zeros."
        reader.mistake(node, f"{what} cannot be {quoted(text)}", fix)
        return None


def _settings(reader: Reader, fields: dict[str, Node], what: str, inherited: Settings) -> Settings:
    network = _network(reader, fields.get("network"), f"the network of {what}") or inherited.network
    gateway = inherited.gateway if network == inherited.network else None
    active_low = inherited.active_low
    levels = reader.fields(fields.get("active"), f"'active' of {what}", (), _GROUPS)
    for group, circuits in _GROUPS.items():
        if level := reader.keyword(levels.get(group), f"the active level of {group}", LEVELS):
            active_low = active_low | circuits if level == "low" else active_low - circuits
    items = reader.items(fields.get("unwired"), f"'unwired' of {what}")
    words = [reader.keyword(item, "an unwired circuit", _OPTIONAL) for item in items]
    unwired = frozenset(_OPTIONAL[word] for word in words if word)
    loads = dict(inherited.loads)
    for word, node in reader.fields(fields.get("loads"), f"'loads' of {what}", (), _DRIVEN).items():
        if load := reader.keyword(node, f"the load of {word}", LOADS):
            loads[_DRIVEN[word]] = load
    second_path = reader.keyword(fields.get("second_path"), f"the second path of {what}", SECOND_PATHS)
    second_network = _network(reader, fields.get("second_network"), f"the second network of {what}")
    return Settings(
        profile=reader.name(fields.get("profile"), f"the profile of {what}", 500) or inherited.profile,
        network=network,
        gateway=_host(reader, fields.get("gateway"), f"the gateway of {what}", network) or gateway,
        second_path="" if second_path == "none" else second_path or inherited.second_path,
        second_network=second_network or inherited.second_network,
        active_low=active_low,
        unwired=unwired if "unwired" in fields else inherited.unwired,
        loads=loads,
        places=inherited.places | {key: reader.place(node) for key, node in fields.items()},
    )


def _network(reader: Reader, node: Node | None, what: str) -> IPv4Network | None:
    text = reader.text(node, what)
    if node is None or text is None:
        return None
    try:
        network = IPv4Network(text)
    except ValueError:
        network = None
    if network and 8 <= network.prefixlen <= 30 and not (network.is_multicast or network.is_reserved):
        return network
    fix = "Write its first address and a prefix length from 8 to 30, such as 192.168.50.0/24."
    reader.mistake(node, f"{what} cannot be {quoted(text)}", fix)
    return None


def _host(
    reader: Reader, node: Node | None, what: str, network: IPv4Network, key: str = "network"
) -> IPv4Address | None:
    address = read_address(reader, node, what)
    if node is None or address is None or network[0] < address < network[-1]:
        return address
    fix = f"Choose one from {network[1]} to {network[-2]}, or set '{key}' under 'hardware'."
    reader.mistake(node, f"{what}, {address}, is not a host of the network {network}", fix)
    return None
