"""Every file on a flashed board."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import micropython_oc
from micropython_oc import stored

from ..reading import InputError
from ..station import Station
from .board import Board
from .configuration import configuration

UDP_PORT = 18_290
"""Where a networked board listens."""
SECOND_UDP_PORT = UDP_PORT + 1
"""Where its second interface does. The port is how the board tells its paths apart."""

_PACKAGE = Path(micropython_oc.__file__).parent

_BOOT = """\
# Turns every output off. It needs no other file, so it works whatever else is missing or damaged.
from machine import Pin

for pin, off in {levels}:
    Pin(pin, Pin.OUT, value=off)
"""

# The LED is named here, so that it can show that the other files are damaged.
_MAIN = """\
import gc
import sys

import micropython_oc

# Collected often during the start, a small heap is left in one piece. A large one is quicker with its gaps.
if gc.mem_free() < 128_000:
    gc.threshold(10_000)
# Each `import time` would search the flash first. That is slow, and another project's time.py would win.
path = sys.path[:]
sys.path[:] = [folder for folder in path if folder not in ("", "/lib")]
try:
    from micropython_oc.port import board, shell

    shell.run(board.control, led={led!r}, led_active_low={low!r})
finally:
    sys.path[:] = path
"""


@dataclass(frozen=True)
class Wifi:
    ssid: str
    password: str = field(repr=False)


def board_files(station: Station, board: Board, key: bytes, wifi: Wifi | None = None) -> dict[str, bytes]:
    """By path, in the order to write them: `boot.py` first, and last `main.py`, which starts the firmware.

    The count of starts is new at each call. One result must not be written again once the board has run
    from it, since the board could then repeat a session.
    """
    config, profile = configuration(station, board), board.profile
    levels = [(wire.pin, int(wire.active_low)) for wire in board.outputs]
    return {
        "boot.py": _BOOT.format(levels=levels).encode(),
        **{path: source for path, source in firmware_sources().items() if "/tester" not in path},
        stored.CONFIG: config,
        stored.KEY: key,
        stored.SETTINGS: stored.pack_settings(_settings(board, wifi), config, key),
        stored.BOOTS: stored.pack_boots(os.urandom(stored.INSTALLATION_SIZE), 0),
        "main.py": _MAIN.format(led=profile.status_led, low=profile.status_led_active_low).encode(),
    }


def firmware_sources(*patterns: str) -> dict[str, bytes]:
    """The firmware's files that match, or all of them, by their paths on a board."""
    found = {path for pattern in patterns or ["**/*.py"] for path in _PACKAGE.glob(pattern)}
    return {path.relative_to(_PACKAGE.parent).as_posix(): path.read_bytes() for path in sorted(found)}


def _settings(board: Board, wifi: Wifi | None) -> bytes:
    """What the port needs and the host does not. It is outside the digest that frames carry."""
    profile = board.profile
    settings: dict[str, Any] = {"format": stored.FORMAT, "port": profile.port, "link": profile.link}
    if profile.networked:
        settings |= {"ifconfig": board.ifconfig, "udp_port": UDP_PORT, "driver": profile.driver}
    if board.second_link:
        settings["second"] = {"link": board.second_link}
    if board.second_address:
        settings["second"] |= {"ifconfig": board.second_ifconfig, "udp_port": SECOND_UDP_PORT}
    if "wifi" in board.links:
        if wifi is None:
            raise InputError.of(
                f"board {board.name} is on Wi-Fi, and no network was named",
                "Give its name and password when you flash; see 'routelock flash --help'.",
            )
        wireless = settings if profile.link == "wifi" else settings["second"]
        wireless.update(ssid=wifi.ssid, password=wifi.password)
    # MicroPython would not join the two escapes of a character such as an emoji.
    return json.dumps(settings, ensure_ascii=False).encode()
