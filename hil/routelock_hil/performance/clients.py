"""A client for each gateway, all in one child process. It keeps a count of what each has heard in a file."""

import asyncio
import gc
import json
import logging
import os
import struct
from collections import Counter
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from pathlib import Path

from routelock.central import Key
from routelock.central.feed import Message

NAMES = "OPC UA", "Modbus TCP", "panel", "journal"
_PUBLISHING_MS = 100
_POLL_S = 0.1
_JOURNAL_S = 2
_MOST_INPUTS = 2000
_READ_INPUTS = 2
_PATIENCE_S = 120


@dataclass(frozen=True)
class Setup:
    opcua: str
    panel: str
    modbus: tuple[str, int]
    watched: list[Key]
    counts: Path


def run(setup: Setup, ready: Callable[[Message], None]) -> None:
    logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    asyncio.run(_attend(setup, ready))


async def _attend(setup: Setup, ready: Callable[[Message], None]) -> None:
    clients = dict(zip(NAMES, (_subscribe, _poll, _watch_panel, _read_journal), strict=True))
    heard = Counter[str]()

    async def count(name: str) -> None:
        async for number in clients[name](setup):
            heard[name] += number

    def save() -> None:
        draft = setup.counts.with_suffix(".new")
        draft.write_text(json.dumps(heard))
        os.replace(draft, setup.counts)

    # The failure of any one ends the process, which the rig notices.
    async with asyncio.TaskGroup() as group:
        for name in clients:
            group.create_task(count(name))
        while heard["OPC UA"] < len(setup.watched) or len(heard) < len(clients):
            await asyncio.sleep(_POLL_S)
        gc.freeze()
        save()
        ready({})
        while True:
            await asyncio.sleep(0.5)
            save()


async def _subscribe(setup: Setup) -> AsyncIterator[int]:
    from asyncua import Client

    from routelock.gateways.opcua.parts import node_id

    changes: asyncio.Queue[None] = asyncio.Queue()

    class Subscriber:
        def datachange_notification(self, *_: object) -> None:
            changes.put_nowait(None)

    async with Client(setup.opcua, _PATIENCE_S, watchdog_intervall=_PATIENCE_S) as client:
        subscription = await client.create_subscription(
            _PUBLISHING_MS, Subscriber(), queue_maxsize=2 * len(setup.watched)
        )
        await subscription.subscribe_data_change(
            [client.get_node(node_id(str(key))) for key in setup.watched]
        )
        while True:
            await changes.get()
            yield 1


async def _poll(setup: Setup) -> AsyncIterator[int]:
    """As many discrete inputs as one request may ask for."""
    reader, writer = await asyncio.open_connection(*setup.modbus)
    inputs = _MOST_INPUTS
    while inputs:
        writer.write(struct.pack(">HHHBBHH", 1, 0, 6, 1, _READ_INPUTS, 0, inputs))
        (size,) = struct.unpack(">4xH", await reader.readexactly(6))
        if (await reader.readexactly(size))[1] == _READ_INPUTS:
            yield 1
            await asyncio.sleep(_POLL_S)
        else:  # A small station has fewer.
            inputs //= 2
    raise ConnectionError("the Modbus server refuses to be read")


async def _watch_panel(setup: Setup) -> AsyncIterator[int]:
    """As a page does, it asks for more as soon as it has an answer."""
    from aiohttp import ClientSession

    async with (
        ClientSession() as session,
        session.ws_connect(f"{setup.panel}api/stream", max_msg_size=0) as stream,
    ):
        while True:
            await stream.send_str("")
            yield len((await stream.receive_json()).get("values", ()))


async def _read_journal(setup: Setup) -> AsyncIterator[int]:
    """The latest page, as the maintainer's view shows it. It counts the times that there was a new entry."""
    from aiohttp import ClientSession

    latest = None
    async with ClientSession(raise_for_status=True) as session:
        while True:
            async with session.get(f"{setup.panel}api/journal") as answer:
                before, latest = latest, (await answer.json())["entries"][:1]
            yield latest != before
            await asyncio.sleep(_JOURNAL_S)
