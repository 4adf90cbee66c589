"""Standard input, for a command that must not wait for it."""

import os
import signal
import threading
from contextlib import suppress
from queue import SimpleQueue


def typed_lines() -> SimpleQueue[str]:
    """The queue fills as lines come."""
    typed: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        # Not through sys.stdin, whose lock a daemon thread would hold as the interpreter exits.
        with suppress(OSError), open(0, "rb", buffering=0, closefd=False) as lines:
            for line in lines:
                typed.put(line.decode(errors="replace"))

    # In the background, reading the terminal would stop the whole process.
    if hasattr(signal, "SIGTTIN"):
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    threading.Thread(target=listen, daemon=True).start()
    if os.isatty(0):
        print("Type 'help' for the commands.", flush=True)
    return typed
