"""The object controller on a board: its start, and its loop."""

import gc
import os
import select
import sys

import machine

from .. import stored
from ..config import Config, ConfigError
from ..controller import ObjectController
from ..ticks import elapsed
from . import chip
from .clock import ticks_ms, ticks_us
from .led import ONLINE, WAITING
from .pins import Pins
from .watchdog import SLACK_MS, TIGHT_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .shell import Shell
    from .udp import Udp

SCAN_MS = 10
# After this long with no link, or with one path silent, and again and again, the network is helped to recover.
RECOVER_MS = 10_000
# Garbage is collected just after an answer, when the next command is furthest away.
_FRAMES_PER_COLLECTION = 16


def control(shell: "Shell") -> None:
    settings, configuration, key = stored.load()
    if settings["port"] != chip.NAME:
        raise ConfigError(
            "these files are for an %s board, and this is an %s" % (settings["port"], chip.NAME)
        )
    config = Config(configuration)
    pins = Pins(config)
    shell.turn_off = pins.turn_off
    # The count alone makes the seed new: os.urandom may repeat itself, and does with an ESP32's radio off.
    boots, unique = stored.count_boot()
    seed = unique + machine.unique_id() + os.urandom(16)
    links = [settings, settings["second"]] if "second" in settings else [settings]
    poller = select.poll()
    paths = [None if link["link"] == "serial" else _udp(link, poller, len(links) == 1) for link in links]
    core = ObjectController(config, key, seed, pins, ticks_ms(), len(paths))
    core.diagnostics.update(boots=boots, reset_cause=machine.reset_cause(), send_errors=0, worst_loop_us=0)
    shell.console.say("running as board %d, start %d" % (config.id, boots))
    Loop(shell, core, poller, paths).run()


def _udp(settings: "dict[str, Any]", poller: "select.poll", alone: bool) -> "Udp":
    try:
        from .udp import Udp
    except ImportError:
        raise ConfigError("this MicroPython image has no networking") from None
    return Udp(settings, poller, alone)


class Loop:
    def __init__(
        self, shell: "Shell", core: ObjectController, poller: "select.poll", paths: "list[Udp | None]"
    ) -> None:
        """A path of None is the serial line."""
        self._shell = shell
        self._core = core
        self._poller = poller
        self._networks = [(path, udp) for path, udp in enumerate(paths) if udp]
        self._serial = paths.index(None) if None in paths else None
        poller.register(sys.stdin.buffer, select.POLLIN)
        self._linked_at = ticks_ms()
        self._heard_at = [self._linked_at] * len(paths)
        self._answers = 0

    def run(self) -> None:
        shell, core, diagnostics = self._shell, self._core, self._core.diagnostics
        gc.collect()
        gc.threshold(-1)  # From here on the loop chooses when.
        shell.watchdog.allow(TIGHT_MS)
        while True:
            events = self._poller.poll(SCAN_MS)
            began = ticks_us()
            self._turn(events)
            took = elapsed(ticks_us(), began)
            if took > diagnostics["worst_loop_us"]:
                diagnostics["worst_loop_us"] = took
            # Fed here and nowhere else, so it proves that the inputs and the link's timeout were looked at.
            shell.watchdog.feed()
            now = ticks_ms()
            shell.led.show(ONLINE if core.link.up else WAITING, now)
            if core.link.up:
                self._linked_at = now
                if len(self._heard_at) > 1:
                    self._nudge(now)
            elif self._networks and elapsed(now, self._linked_at) >= RECOVER_MS and not core.must_scan:
                self._recover()

    def _turn(self, events: "list[tuple[object, int]]") -> None:
        answers = self._answers
        for event in events:
            for path, udp in self._networks:
                if event[0] is udp.socket:
                    answer = self._answer(udp.receive(), path)
                    if answer and not udp.answer(answer):
                        self._core.diagnostics["send_errors"] += 1
        self._read_console()
        if self._answers == answers:  # A new answer includes a scan.
            self._core.scan(ticks_ms())
            if answers >= _FRAMES_PER_COLLECTION:
                self._answers = 0
                gc.collect()

    def _read_console(self) -> None:
        console = self._shell.console
        for frame in console.read():
            answer = None if self._serial is None else self._answer(frame, self._serial)
            if answer:
                console.send(answer)

    def _answer(self, datagram: bytes, path: int) -> "bytes | None":
        now = ticks_ms()
        answer = self._core.receive(datagram, now, path)
        if answer:
            self._heard_at[path] = now
            self._answers += self._core.link.answer_due
        return answer

    def _nudge(self, now: int) -> None:
        """Help a silent path while the other keeps the link up. Signals may be clear, so nothing may block."""
        for path, udp in self._networks:
            if elapsed(now, self._heard_at[path]) >= RECOVER_MS:
                self._heard_at[path] = now
                udp.recover(False)

    def _recover(self) -> None:
        """This may block for seconds, which is harmless with signals at stop, roads closed and no motor on."""
        for path, udp in self._networks:
            self._shell.watchdog.allow(SLACK_MS)
            udp.recover(True)
            self._linked_at = self._heard_at[path] = ticks_ms()
        self._shell.watchdog.allow(TIGHT_MS)
