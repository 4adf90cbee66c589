"""The plan: every board, with its id, its address and its wires."""

from collections.abc import Iterator
from ipaddress import IPv4Address, IPv4Network
from itertools import chain, count

from ..reading import InputError, Problem
from ..station import Station
from .board import Board
from .lock import Lock, changes, read_lock
from .pinning import Draft
from .placing import place_objects
from .second_paths import with_second_paths

# Board 1 gets the eleventh address of its network. Those before are for the host and a router.
_ADDRESS_OFFSET = 10


def plan_boards(station: Station) -> list[Board]:
    """In the order of their ids. A plan that would disturb anything in the pin lock is refused."""
    lock = read_lock(station)
    boards = propose_boards(station, lock)
    fix = "Undo the edit, or accept it with 'routelock wiring --accept' and change the bench to match."
    if problems := [Problem(place, change, fix) for place, change in changes(lock, boards)]:
        raise InputError(*problems)
    return boards


def propose_boards(station: Station, lock: Lock) -> list[Board]:
    """The plan that keeps as much of the lock as the station file allows."""
    drafts = _numbered(place_objects(station, lock), lock)
    addresses = _addresses(station, drafts, lock)
    boards = [
        Board(
            draft.spec.name,
            number,
            draft.profile,
            draft.spec.settings,
            draft.wires(),
            addresses.get(number),
            draft.spec.serial,
        )
        for number, draft in drafts.items()
    ]
    return with_second_paths(station, boards)


def _numbered(drafts: list[Draft], lock: Lock) -> dict[int, Draft]:
    numbered = {draft.spec.id: draft for draft in drafts if draft.spec.id}
    new = []
    for draft in drafts:
        locked = lock.get(draft.spec.name)
        if not draft.spec.id and not (locked and numbered.setdefault(locked.id, draft) is draft):
            new.append(draft)
    free = (number for number in count(1) if number not in numbered)
    for draft in new:
        numbered[next(free)] = draft
    return dict(sorted(numbered.items()))


def _addresses(station: Station, drafts: dict[int, Draft], lock: Lock) -> dict[int, IPv4Address]:
    """By board id: the fixed address, else the locked one, else the first that is free."""
    problems = []

    def refuse(draft: Draft, key: str, cause: str, fix: str) -> None:
        place = draft.spec.settings.places.get(key) or station.place("board", draft.spec.name)
        problems.append(Problem(place, cause, fix))

    gateways = {draft.spec.settings.gateway for draft in drafts.values()}
    addresses = {number: draft.spec.address for number, draft in drafts.items() if draft.spec.address}
    for number, address in addresses.items():
        draft = drafts[number]
        if not draft.profile.networked:
            cause = f"board {draft.spec.name} has an address, but its profile has a serial link"
            refuse(draft, "address", cause, "Remove 'address', and give its port as 'serial'.")
        elif address in gateways:
            refuse(draft, "address", f"board {draft.spec.name} has the gateway's address", "Choose another.")
    used = gateways | set(addresses.values())
    waiting = {n: draft for n, draft in drafts.items() if draft.profile.networked and n not in addresses}
    for number, draft in waiting.items():
        network = draft.spec.settings.network
        kept = lock[draft.spec.name].address if draft.spec.name in lock else None
        if kept and kept not in used and network[0] < kept < network[-1]:
            addresses[number] = kept
            used.add(kept)
    for number, draft in waiting.items():
        network = draft.spec.settings.network
        if number in addresses:
            continue
        if free := next((host for host in _hosts(network, number) if host not in used), None):
            addresses[number] = free
            used.add(free)
        else:
            cause = f"the network {network} has too few addresses for the boards"
            refuse(draft, "network", cause, "Give it a shorter prefix, such as /16.")
    if problems:
        raise InputError(*problems)
    return addresses


def _hosts(network: IPv4Network, number: int) -> Iterator[IPv4Address]:
    """The address that goes with a board's id, and then the others."""
    indices = range(_ADDRESS_OFFSET + 1, network.num_addresses - 1)
    return (network[index] for index in chain(indices[number - 1 : number], indices))
