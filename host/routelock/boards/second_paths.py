"""A board's second path to the host: which kinds it can have, and its address on one that is a network."""

from collections.abc import Iterator
from dataclasses import replace
from ipaddress import IPv4Address

from ..reading import InputError, Problem
from ..station import Station
from .board import Board

_USE_SERIAL = "Write 'second_path: serial', or 'second_path: none' under that board."
# The key of the station file that is at fault, the cause and the fix.
_Refusal = tuple[str, str, str]


def with_second_paths(station: Station, boards: list[Board]) -> list[Board]:
    boards = [_with_second_path(station, board) for board in boards]
    problems: dict[tuple[object, ...], Problem] = {}
    owners = {board.address: board.name for board in boards}
    for board in boards:
        for key, cause, fix in _refusals(station, board, owners):
            places = board.settings.places
            place = places.get(key) or places.get("second_path") or station.place("board", board.name)
            # One line under `hardware` may be wrong for hundreds of boards.
            problems.setdefault((place, fix), Problem(place, f"board {board.name} {cause}", fix))
    if problems:
        raise InputError(*problems.values())
    return boards


def _with_second_path(station: Station, board: Board) -> Board:
    link = board.settings.second_path
    if link != "wifi":
        return replace(board, second_link=link) if link else board
    return replace(board, second_link=link, second_address=_fixed(station, board) or _matching(board))


def _fixed(station: Station, board: Board) -> IPv4Address | None:
    return station.boards[board.name].second_address if board.name in station.boards else None


def _matching(board: Board) -> IPv4Address | None:
    """At the same place in the second network as in the first, so the pin lock keeps both."""
    first, second = board.settings.network, board.settings.second_network
    index = int(board.address or first[0]) - int(first[0])
    return second[index] if 0 < index < second.num_addresses - 1 else None


def _refusals(station: Station, board: Board, owners: dict[IPv4Address | None, str]) -> Iterator[_Refusal]:
    profile, settings = board.profile, board.settings
    if board.second_link != "wifi" and _fixed(station, board):
        cause = "has a second address, but no second network interface"
        yield "second_address", cause, "Remove 'second_address', or write 'second_path: wifi'."
    elif board.second_link and not profile.networked:
        fix = "Choose a profile with a network, or write 'second_path: none' under that board."
        yield "second_path", f"can have no second path: a {profile.title} has only its serial line", fix
    elif board.second_link != "wifi":
        return
    elif profile.link != "lan":
        yield "second_path", f"is a {profile.title}, which does not have both Ethernet and Wi-Fi", _USE_SERIAL
    elif profile.driver.get("clock_out"):
        # Espressif's erratum CLK-3.22.
        yield "second_path", "makes its Ethernet clock in the ESP32, where Wi-Fi would upset it", _USE_SERIAL
    elif settings.network.overlaps(settings.second_network):
        cause = f"would have two interfaces in one network: {settings.network} and {settings.second_network}"
        yield "second_network", cause, "Choose a 'second_network' apart from 'network'."
    elif settings.gateway:
        cause = "has two interfaces and a gateway, so both its answers could leave by one"
        yield "gateway", cause, "Remove 'gateway', and give the host an address in each network."
    elif board.second_address is None:
        cause = f"has no address in the second network, since {settings.second_network} is too small"
        yield "second_network", cause, "Make it as large as 'network', or give the board a 'second_address'."
    elif (owner := owners.setdefault(board.second_address, board.name)) != board.name:
        cause = f"has the second address {board.second_address}, which belongs to board {owner}"
        yield "second_address", cause, "Give one of them another."
