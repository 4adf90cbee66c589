"""One run holds a bench at a time.

The locks are the operating system's, which frees them however the run ends. There is one for each port and
address, so two bench files that share a board exclude each other too. Each has two halves: a controller
that has a peer takes one, so a pair can be tried on one computer, and any other run takes both.
"""

import os
import tempfile
import time
from collections.abc import Collection
from contextlib import ExitStack, suppress
from hashlib import sha256
from pathlib import Path

from filelock import FileLock, Timeout

from routelock.central.transport import Address
from routelock.reading import InputError

from .model import BenchSpec

BOTH_HALVES = 0, 1


def lock(bench: BenchSpec, halves: Collection[int] = BOTH_HALVES) -> ExitStack:
    """Close the result to free the bench."""
    places = [*bench.addresses.values(), *bench.second_addresses.values()]
    places += (tester.port for tester in bench.testers)
    with ExitStack() as held:
        # In one order, so that of two runs that start together one gets them all.
        for path in sorted({_lock_file(place, half) for place in places for half in halves}):
            holder = path.with_suffix(".holder")
            try:
                # Open to all, because a bench is shared between users.
                held.enter_context(FileLock(path, timeout=0, mode=0o666, thread_local=False))
            except Timeout:
                raise InputError.of(
                    f"the bench is in use by {_read(holder)}", "Wait for that run, or end it.", bench.file
                ) from None
            except OSError as error:
                cause = f"the bench cannot be locked: {path}: {error.strerror}"
                raise InputError.of(cause, "Remove that file, if no run is using it.", bench.file) from None
            with suppress(OSError):  # The note is a courtesy, and another user's may be in the way.
                holder.unlink(missing_ok=True)
                with holder.open("x") as note:
                    note.write(f"process {os.getpid()}, since {time.strftime('%Y-%m-%d %H:%M:%S')}")
                held.callback(holder.unlink, missing_ok=True)
        return held.pop_all()


def _lock_file(place: Address, half: int) -> Path:
    name = os.path.realpath(place) if isinstance(place, str) and os.path.exists(place) else str(place)
    digest = sha256(name.encode()).hexdigest()[:16]
    return Path(tempfile.gettempdir(), f"routelock-bench-{digest}{'-2' * half}.lock")


def _read(holder: Path) -> str:
    try:
        return holder.read_text(errors="replace")[:80] or "another run"
    except OSError:
        return "another run"
