"""The control processes of a rig in real time: one, or a pair on this machine."""

import os
import signal
import socket
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from random import Random

from routelock.central.blocks import Blocks
from routelock.central.child import Child
from routelock.central.feed import FeedAddress, Message
from routelock.central.process import ControlSetup
from routelock.central.redundancy import Redundancy
from routelock.central.redundancy.post import Address
from routelock.reading import InputError

from ..faults import Fault, Refused, Unsupported


class Controllers:
    def __init__(
        self, setup: ControlSetup, redundancy: Redundancy, spawn: Callable[[str, str, object], Child]
    ) -> None:
        """They start side by side."""
        for board in setup.boards:
            if redundancy.paired and isinstance(setup.addresses[board.id], str):
                cause = f"board {board.name} is on a serial port, which two controllers cannot share"
                raise InputError.of(cause, "Put it on Ethernet or Wi-Fi, or run with no standby.")
            if redundancy.standby and isinstance(setup.second_addresses.get(board.id), str):
                cause = f"board {board.name} has a serial second path, which two controllers cannot share"
                raise InputError.of(cause, "Give it 'second_path: wifi' or 'none', or run with no standby.")
        setup = replace(setup, channels=redundancy.channels)
        peers = [redundancy.peer]
        if redundancy.standby:
            first, second = sorted(_free_addresses())
            peers = [(first, second), (second, first)]
        self._setups = {
            spawn(name, ControlSetup.__module__, each): each
            for name, peer in zip(("central controller", "second controller"), peers, strict=False)
            for each in [replace(setup, peer=peer)]
        }
        self._frozen: dict[str, list[int]] = {}

    def wait(self, greeting: Callable[[Child], Message]) -> FeedAddress:
        """Until they serve. Each keeps its port across restarts."""
        for child, setup in self._setups.items():
            self._change(child, replace(setup, feed=replace(setup.feed, port=greeting(child)["feed"])))
        first, *others = (setup.feed for setup in self._setups.values())
        return replace(first, other_ports=tuple(other.port for other in others))

    def restart_with(self, blocks: Blocks, stopped: bool) -> None:
        for child, setup in self._setups.items():
            if (setup.blocks, setup.stopped) != (blocks, stopped):
                self._change(child, replace(setup, blocks=blocks, stopped=stopped))

    def break_controller(self, fault: Fault, active_port: int) -> None:
        wanted = (
            c
            for c, setup in self._setups.items()
            if (setup.feed.port == active_port) == (fault.name == "central")
        )
        if (child := next(wanted, None)) is None:
            raise Unsupported("the other controller is not on this machine")
        if fault.kind == "killed":
            child.stop()
        elif fault.kind == "frozen":
            self._freeze(fault.name, child.pid)
        else:
            raise Unsupported(f"only a rig in virtual time has the controller's fault '{fault.kind}'")

    def break_channel(self, fault: Fault, greeting: Message | None, random: Random) -> None:
        if greeting is None:
            raise Refused(f"channel {fault.name} is not running")
        try:
            if fault.kind == "killed":
                os.kill(greeting["pid"], signal.SIGKILL)
            elif fault.kind == "frozen":
                self._freeze(fault.name, greeting["pid"])
            else:
                _flip(
                    greeting["pid"],
                    greeting["state"] + random.randrange(greeting["size"]),
                    random.randrange(8),
                )
        except OSError as error:
            raise Unsupported(
                f"the process of channel {fault.name} cannot be reached: {error.strerror}"
            ) from None

    def thaw(self, name: str) -> None:
        for pid in self._frozen.pop(name, ()):
            with suppress(ProcessLookupError):  # A frozen channel is replaced.
                os.kill(pid, signal.SIGCONT)

    def close(self) -> None:
        """A frozen channel would not see its parent end."""
        for name in list(self._frozen):
            self.thaw(name)

    def _freeze(self, name: str, pid: int) -> None:
        if not hasattr(signal, "SIGSTOP"):
            raise Unsupported("this system cannot freeze a process")
        os.kill(pid, signal.SIGSTOP)
        self._frozen.setdefault(name, []).append(pid)

    def _change(self, child: Child, setup: ControlSetup) -> None:
        child.setup = self._setups[child] = setup


def _flip(pid: int, address: int, bit: int) -> None:
    """From outside, as a fault of the memory would. The channel has no code for it."""
    with open(f"/proc/{pid}/mem", "r+b", buffering=0) as memory:
        (byte,) = os.pread(memory.fileno(), 1, address)
        os.pwrite(memory.fileno(), bytes([byte ^ 1 << bit]), address)


def _free_addresses() -> list[Address]:
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM)) for _ in range(2)]
        for probe in probes:
            probe.bind(("127.0.0.1", 0))
        return [probe.getsockname() for probe in probes]
