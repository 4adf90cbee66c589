"""One board of the plan."""

from dataclasses import dataclass
from functools import cached_property
from ipaddress import IPv4Address, IPv4Network

from ..station.hardware import Settings, Terminal, Thing
from .profile import LINK_WORDS, Profile
from .wires import CONTACTS, RELAYS, Wire


@dataclass(frozen=True)
class Board:
    name: str
    id: int
    profile: Profile
    settings: Settings
    wires: tuple[Wire, ...]
    """Object by object. An input that is left unwired has none."""
    address: IPv4Address | None = None
    """In `settings.network`. A board on a serial link has none."""
    serial: str | None = None
    """How to reach its console: an identity from `routelock boards`, a device's path or a pyserial URL."""
    second_link: str = ""
    """The kind of its second path to the host, if it has one."""
    second_address: IPv4Address | None = None
    """In `settings.second_network`, if that path is a network."""

    @property
    def links(self) -> tuple[str, ...]:
        """The kind of each path."""
        return (self.profile.link, self.second_link) if self.second_link else (self.profile.link,)

    @property
    def things(self) -> list[Thing]:
        return list(dict.fromkeys(wire.terminal.thing for wire in self.wires))

    @cached_property
    def signals(self) -> tuple[str, ...]:
        return self.names("signal")

    @cached_property
    def points(self) -> tuple[str, ...]:
        return self.names("point")

    @cached_property
    def sections(self) -> tuple[str, ...]:
        return self.names("section")

    @cached_property
    def crossings(self) -> tuple[str, ...]:
        return self.names("crossing")

    @cached_property
    def relays(self) -> tuple[Terminal, ...]:
        """Spare relays, electric locks and axle counters' resets, in their order in a frame."""
        return tuple(wire.terminal for wire in self.wires if wire.terminal.role in RELAYS)

    @cached_property
    def contacts(self) -> tuple[Terminal, ...]:
        """Spare inputs, and axle counters' word that they are counting."""
        return tuple(wire.terminal for wire in self.wires if wire.terminal.role in CONTACTS)

    @property
    def inputs(self) -> list[Wire]:
        """In the order of their channels."""
        return [wire for wire in self.wires if not wire.output]

    @property
    def outputs(self) -> list[Wire]:
        return [wire for wire in self.wires if wire.output]

    @property
    def ifconfig(self) -> tuple[str, str, str, str]:
        """Address, mask, gateway and name server, as MicroPython takes them."""
        return _ifconfig(self.address, self.settings.network, self.settings.gateway)

    @property
    def second_ifconfig(self) -> tuple[str, str, str, str]:
        return _ifconfig(self.second_address, self.settings.second_network, None)

    def path_name(self, path: int) -> str:
        """For people, who count from 1."""
        return f"path {path + 1} ({LINK_WORDS[self.links[path]]})"

    def names(self, kind: str) -> tuple[str, ...]:
        """Its objects of one kind, in their order in a frame."""
        return tuple(dict.fromkeys(wire.terminal.name for wire in self.wires if wire.terminal.kind == kind))


def _ifconfig(
    address: IPv4Address | None, network: IPv4Network, gateway: IPv4Address | None
) -> tuple[str, str, str, str]:
    router = str(gateway or network[1])
    return str(address), str(network.netmask), router, router
