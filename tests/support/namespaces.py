"""Network namespaces with no names: each lasts as long as a descriptor of this process, so none is left behind."""

import ctypes
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from . import tool

_CLONE_NEWNET = 0x40000000


def _libc(function, *arguments):
    if getattr(ctypes.CDLL(None, use_errno=True), function)(*arguments):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _in_own_thread(action):
    """A namespace belongs to a thread, so the test's own is never moved."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(action).result()


class Namespace:
    def __init__(self):
        if sys.platform != "linux" or os.geteuid():
            pytest.skip("network namespaces need root, on Linux")
        self._tools = {name: tool(name) for name in ("ip", "nft", "nsenter")}

        def make():
            _libc("unshare", _CLONE_NEWNET)
            return os.open("/proc/thread-self/ns/net", os.O_RDONLY)

        try:
            self._descriptor = _in_own_thread(make)
        except PermissionError:
            pytest.skip("root may not make network namespaces here: it lacks CAP_SYS_ADMIN")
        self.path = f"/proc/{os.getpid()}/fd/{self._descriptor}"
        self.enter = [self._tools["nsenter"], f"--net={self.path}"]
        """What goes before a command that is to run in it."""
        self.ip("link set lo up")

    def close(self):
        os.close(self._descriptor)

    def call(self, action):
        """A socket that is made in it stays in it."""

        def inside():
            _libc("setns", self._descriptor, _CLONE_NEWNET)
            return action()

        return _in_own_thread(inside)

    def ip(self, *commands):
        self._run("ip", "-batch", "\n".join(commands))

    def join(self, name, other, its_name):
        """With a cable. Both ends are up, and have no address."""
        self.ip(
            f"link add name {name} type veth peer name {its_name} netns {other.path}", f"link set {name} up"
        )
        other.ip(f"link set {its_name} up")

    def drop(self, arriving=(), leaving=()):
        """Packets that match any of these nftables expressions vanish, and no others. It is one atomic change."""
        chains = "".join(
            f"chain {hook} {{\ntype filter hook {hook} priority 0\n{''.join(f'{rule} drop; ' for rule in rules)}\n}}\n"
            for hook, rules in (("input", arriving), ("output", leaving))
        )
        self._run("nft", "-f", f"flush ruleset\ntable ip cuts {{\n{chains}}}\n")

    def _run(self, program, flag, script):
        command = [*self.enter, self._tools[program], flag, "-"]
        done = subprocess.run(command, input=script, capture_output=True, text=True, timeout=60)
        assert not done.returncode, done.stderr
