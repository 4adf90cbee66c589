"""Running a proof, for the commands that do."""

import gc
import sys
from argparse import ArgumentParser
from time import monotonic

from ..analysis.proof import Proof, prove
from ..analysis.proof.prover import SEARCH_SECONDS
from ..logic import compile_logic
from ..routes import RouteTable
from .common import duration


def add_limit(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--limit",
        type=duration,
        default=SEARCH_SECONDS * 1000,
        metavar="TIME",
        help=f"CPU time for deciding what induction leaves open (default: {SEARCH_SECONDS}s)",
    )


def proved(table: RouteTable, limit_ms: int) -> Proof:
    usual = gc.get_threshold()
    gc.set_threshold(200_000)  # Millions of small objects are made, and hardly any is garbage.
    try:
        return prove(compile_logic(table), _Progress(), limit_ms / 1000)
    finally:
        gc.set_threshold(*usual)


class _Progress:
    """A line on standard error every few seconds, so that a short proof shows none."""

    _EVERY_S = 3

    def __init__(self) -> None:
        self._started = self._shown = monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        if (now := monotonic()) - self._shown >= self._EVERY_S:
            self._shown = now
            print(
                f"{now - self._started:4.0f} s  {stage}: {100 * done // total}%", file=sys.stderr, flush=True
            )
