"""A board's wires as they are to be built."""

from collections import Counter
from dataclasses import dataclass
from math import ceil

from ...station import Station
from ...station.hardware import Circuit
from ..board import Board
from ..profile import GROUND, SUPPLY
from ..wires import Role, Wire, terminals
from .hookups import POWER, Hookup, hookup

# Of an LED that stands for no lamp.
_INDICATOR = "orange"


@dataclass(frozen=True)
class Lead:
    """One wire, and the parts at its far end."""

    owner: str
    """The object that it goes to."""
    role: str
    pin: int
    output: bool
    active_low: bool
    meaning: str
    colour: str
    """Of the lamp that it drives or proves."""
    hookup: Hookup
    ordinal: int = 0
    """Its place among all of the object's terminals, wired or not."""
    sets: int = 1
    """Of the hookup's `each`."""


def leads(station: Station, board: Board) -> list[Lead]:
    found = [_lead(station, board, wire) for wire in board.wires]
    profile = board.profile
    if profile.status_led_external and isinstance(profile.status_led, int):
        low = profile.status_led_active_low
        found.append(
            Lead("status LED", "status", profile.status_led, True, low, "it is on", "", hookup("led", low))
        )
    return found


def rails(wired: list[Lead]) -> list[str]:
    used = {rail for lead in wired for rail in lead.hookup.rails}
    return [rail for rail in (POWER, SUPPLY) if rail in used] + [GROUND]


def parts(harness: list[tuple[Board, list[Lead]]]) -> list[tuple[int, str]]:
    """How many of what: the boards first, and then the rest by name."""
    boards = Counter(board.profile.title for board, _ in harness)
    rest: Counter[str] = Counter()
    milliamps = 0
    for board, wired in harness:
        rest.update(board.profile.accessories)
        rest["Breadboard or stripboard"] += 1
        rest["Hook-up wire from a board, 0.25 mm² (24 AWG)"] += len(wired) + len(set(rails(wired)) - {POWER})
        for lead in wired:
            rest.update(part.format(led=lead.colour or _INDICATOR) for part in lead.hookup.parts)
            rest.update(lead.hookup.each * lead.sets)
            milliamps += lead.hookup.milliamps
    if milliamps:
        rest[f"Power supply, 5 V, {ceil(milliamps / 1000)} A or more"] = 1
    links = Counter(link for board, _ in harness for link in board.links)
    if cabled := links["wiznet"] + links["lan"]:
        rest[f"Ethernet switch, {cabled + 1} ports or more"] = 1
        rest["Ethernet cable"] += 1
    if links["wifi"]:
        rest["Wi-Fi access point, 2.4 GHz"] = 1
    return [(number, part) for part, number in (*boards.items(), *sorted(rest.items()))]


def _lead(station: Station, board: Board, wire: Wire) -> Lead:
    profile, terminal = board.profile, wire.terminal
    roles = {known.role: role for known, role in terminals(station, terminal.thing).items()}
    role = roles[terminal.role]
    needs_pull = wire.pin in profile.chip.input_only and wire.pin not in profile.pulled_up
    return Lead(
        str(terminal.thing),
        terminal.role,
        wire.pin,
        wire.output,
        wire.active_low,
        role.meaning,
        roles.get(role.proves, role).colour,
        hookup(_device(board, terminal.role, roles), wire.active_low, needs_pull),
        list(roles).index(terminal.role),
        role.series or 1,
    )


def _device(board: Board, word: str, roles: dict[str, Role]) -> str:
    """An output and the input that proves it share one circuit, so each depends on the other."""

    def chosen(circuit: Circuit) -> str:
        return board.settings.loads.get(circuit, circuit.device)

    role = roles[word]
    if role.series:
        return "series"
    if role.breaks and chosen(role.circuit) == "relay":
        return "breaking-relay"
    if role.proves and chosen(roles[role.proves].circuit) == "relay":
        return "current-switch"
    proved = any(
        other.proves == word and other.circuit not in board.settings.unwired for other in roles.values()
    )
    return "proved-led" if proved and chosen(role.circuit) == "led" else chosen(role.circuit)
