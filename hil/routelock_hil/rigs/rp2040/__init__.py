"""The `rp2040` rig: each board is an emulated Pico, flashed as a real one is, in the emulator's time."""

from importlib.util import find_spec

from routelock.reading import InputError

from ..choice import RigChoice
from ..design import Design
from ..virtual import VirtualRig


def make_rig(design: Design, choice: RigChoice, seed: int) -> VirtualRig:
    if find_spec("rp2040py") is None:
        raise InputError.of("the RP2040 emulator is not installed", "Run: pip install 'routelock[rp2040]'")
    if choice.image is None:
        raise InputError.of(
            "the rp2040 rig needs a MicroPython image", "Give --image FILE, built with its REPL on UART0."
        )
    from .board import PicoBoard
    from .flashed import Flasher

    flasher = Flasher.of(choice.image)
    return choice.virtual(
        design,
        seed,
        lambda board, plant, key, _: PicoBoard(board, plant, flasher.pico(design.station, board, key)),
    )
