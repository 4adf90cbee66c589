"""Processes that are started again when they die, and never outlive their parent.

A child reads its job from standard input, so that no key shows in the process list, and exits when that
pipe closes. The system closes it however the parent ends.
"""

import json
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from ..reading import InputError
from .feed import Message

START_TIMEOUT_S = 180
PARTING_S = 10
"""The most that a child may take to save its work."""
_RESTART_PAUSE_S = 1.0

before_exit: list[Callable[[bool], None]] = []
"""In a child: what to do once the pipe closes. Each is told whether the parent asked, or died."""

_waiting: dict[str, "subprocess.Popen[bytes]"] = {}


@contextmanager
def head_start(modules: Iterable[str]) -> Iterator[None]:
    """Let children get ready on an idle core. Each then waits for the `Child` that will give it its job."""
    _waiting.update({module: _launch(module) for module in set(modules)})
    try:
        yield
    finally:
        while _waiting:
            with _waiting.popitem()[1] as unused:
                unused.kill()


def _launch(module: str) -> "subprocess.Popen[bytes]":
    # In a session of its own, so that Ctrl-C reaches only the parent, which then stops it.
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import _main; _main()", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
    )


class Child:
    """Runs `run(setup, ready)` of a module, which is imported only in the child.

    If the module has a `prepare()`, for slow work that needs no setup, that comes first.
    """

    def __init__(self, name: str, module: str, setup: object, saves: bool = False) -> None:
        """One that `saves` is given time for `before_exit` when it is stopped."""
        self.name = name
        self._saves = saves
        self.setup = setup
        """May be replaced, so that a restart keeps the port that the first start was given."""
        self._module = module
        self._start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def ended(self) -> bool:
        return self._process.poll() is not None

    def ready(self) -> Message | None:
        """What the child said when it began to serve. Raises `InputError` if it could not begin."""
        if self._greeting is None and time.monotonic() - self._started_at > START_TIMEOUT_S:
            raise InputError.of(
                f"the {self.name} did not start in {START_TIMEOUT_S} s", "Check the machine's load."
            )
        if self._greeting and "cause" in self._greeting:
            raise InputError.of(self._greeting["cause"], self._greeting["fix"])
        return self._greeting

    def revive(self) -> bool:
        """Start the child again if it has died. True if it had."""
        if not self.ended or time.monotonic() - self._started_at < _RESTART_PAUSE_S:
            return False
        self.stop()
        self._start()
        return True

    def stop(self) -> None:
        """It ends in a kill, since a frozen child would not hear a polite request."""
        try:
            if self._saves and self._greeting is not None:
                with suppress(OSError, ValueError, subprocess.TimeoutExpired):
                    self._process.communicate(b".", PARTING_S)
        finally:
            self._process.kill()
        self._process.wait()
        self._starter.join()
        for pipe in self._process.stdin, self._process.stdout:
            assert pipe
            with suppress(OSError):
                pipe.close()

    def _start(self) -> None:
        self._greeting: Message | None = None
        self._started_at = time.monotonic()
        self._process = _waiting.pop(self._module) if self._module in _waiting else _launch(self._module)
        self._starter = threading.Thread(target=self._hand_over, args=(self.setup,), daemon=True)
        self._starter.start()

    def _hand_over(self, setup: object) -> None:
        assert self._process.stdin
        assert self._process.stdout
        try:
            pickle.dump(setup, self._process.stdin)
            self._process.stdin.flush()
            self._greeting = json.loads(self._process.stdout.readline())
        except (OSError, ValueError):
            self._greeting = {
                "cause": f"the {self.name} ended as it started",
                "fix": "See its message above.",
            }


def _main() -> None:
    module = import_module(sys.argv[1])
    if hasattr(module, "prepare"):
        module.prepare()
    try:
        setup = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # The parent died first.
        return
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    run: Callable[[Any, Callable[[Message], None]], None] = module.run
    try:
        run(setup, _tell_parent)
    except InputError as error:
        _tell_parent({"cause": error.problems[0].cause, "fix": error.problems[0].fix})


def _tell_parent(message: Message) -> None:
    print(json.dumps(message), flush=True)


def _exit_with_parent() -> None:
    asked = bool(os.read(0, 1))
    try:
        for action in before_exit:
            action(asked)
    finally:
        os._exit(0)
