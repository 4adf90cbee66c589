"""Channels in processes of their own, and the control process's hold on them."""

import ctypes
import gc
import os
import select
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from ...logic.netlist import unflatten
from ...reading import InputError
from ..child import Child
from ..feed import Message
from .channel import Channel
from .post import Address, Post

_LOOK_S = 0.05
_RESTART_PAUSE_S = 0.5


@dataclass(frozen=True)
class ChannelSetup:
    name: str
    netlist: bytes = field(repr=False)
    key: bytes = field(repr=False)
    voter: Address


def run(setup: ChannelSetup, ready: Callable[[Message], None]) -> None:
    gc.disable()
    program = unflatten(setup.netlist)
    channel, post = Channel(setup.name, program), Post(setup.key)
    gc.freeze()
    gc.enable()
    state = ctypes.addressof(ctypes.c_char.from_buffer(channel.state.now))
    ready({"pid": os.getpid(), "port": post.address[1], "state": state, "size": len(program.variables)})
    while select.select([post], [], []):
        post.collect()
        while post.inbox:
            post.send(channel.step(post.inbox.popleft()), setup.voter)


class ChannelProcesses:
    """Starting and stopping a process can block, so each channel has a thread for that."""

    def __init__(self, names: str, netlist: bytes) -> None:
        key = os.urandom(32)
        self.names = names
        self.post = Post(key)
        self.inbox = self.post.inbox
        self.greetings: dict[str, Message] = {}
        """Of those that are running. Each says where in its process the state lies, for a test to flip a bit."""
        for name in names:
            setup = ChannelSetup(name, netlist, key, self.post.address)
            threading.Thread(target=self._keep, args=(setup,), daemon=True).start()

    def running(self, name: str) -> bool:
        return name in self.greetings

    def send(self, name: str, message: Message) -> None:
        if greeting := self.greetings.get(name):
            self.post.send(message, ("127.0.0.1", greeting["port"]))

    def restart(self, name: str) -> None:
        self.greetings.pop(name, None)

    def _keep(self, setup: ChannelSetup) -> None:
        name = setup.name
        while True:
            with suppress(OSError):  # No process can be started just now.
                child = Child(f"channel {name}", __name__, setup)
                with suppress(InputError):  # It ended as it started, and has said why.
                    while (greeting := child.ready()) is None:
                        time.sleep(_LOOK_S)
                    self.greetings[name] = greeting
                    while self.running(name) and not child.ended:
                        time.sleep(_LOOK_S)
                self.restart(name)
                child.stop()
            time.sleep(_RESTART_PAUSE_S)
