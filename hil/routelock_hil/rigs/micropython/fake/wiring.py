"""The fake board's line to the rig, and the state that the other fakes share.

This folder is on MICROPYPATH, where each module takes the place of the built-in one of its name. A message
in either direction is a line of JSON: a name, then its arguments. `process.py` is the other end.
"""

import gc
import json

import uos
import uselect
import utime

setup = json.loads(uos.getenv("ROUTELOCK_BOARD"))
line = open(setup["line"], "r+b")  # noqa: SIM115 - it is open for as long as the board has power

# The level that the outside puts on each pin, and the state of everything else that the rig can change.
levels = {}
state = {}
pins = {}
timers = []

_poller = uselect.poll()
_poller.register(line, uselect.POLLIN)
_unsent = []
_listened_at = utime.ticks_ms()


def tell(*message):
    """Sent at the next wait, so that pins set in one go reach the rig together."""
    _unsent.append(json.dumps(message) + "\n")


def flush():
    if _unsent:
        try:
            line.write("".join(_unsent).encode())
        except OSError:
            _die()
        _unsent.clear()


def listen(timeout_ms=0):
    """Take the rig's next message. A stalled board stays in here until the rig lets it go on."""
    global _listened_at
    flush()
    if _poller.poll(timeout_ms):
        _take()
        while state["stalled"]:
            _take()
    _listened_at = utime.ticks_ms()
    for timer in timers:
        timer.run_if_due()


def keep_up():
    """For a program that watches its pins and never waits."""
    if utime.ticks_ms() - _listened_at > 2:
        listen()


def halt(*message):
    """The rig ends this process."""
    tell(*message)
    flush()
    while True:
        _take()


def _take():
    try:
        text = line.readline()
    except OSError:
        text = b""
    if not text:
        _die()
    name, value = json.loads(text)
    if name == "inputs":
        levels.clear()
        levels.update(value)
    elif name == "measure":
        gc.collect()
        tell("state", {"heap_used": gc.mem_alloc()})
    else:
        state.update(value)


def _die():
    """The rig has gone. The firmware would catch SystemExit, and MicroPython has no os._exit."""
    uos.system("kill -9 $PPID")


# The rig begins with the inputs and the state.
_take()
_take()
