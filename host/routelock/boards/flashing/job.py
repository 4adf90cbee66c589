"""What is to go on one board, and what the board must be to take it."""

from collections.abc import Callable
from dataclasses import dataclass

from micropython_oc import serial_line

from ...reading import InputError
from ...reading.problems import quoted
from ...station import Station
from ..board import Board
from ..image import Wifi, board_files
from ..profile import CHIPS
from .chip import Chip
from .images import Image

OLDEST_MICROPYTHON = (1, 25)
# For each kind of link, what the firmware needs of the `network` module.
_DRIVERS = {"wiznet": "WIZNET5K", "lan": "LAN", "wifi": "WLAN"}


@dataclass(frozen=True)
class Job:
    files: Callable[[str, str], dict[str, bytes]]
    """Made only once the board has been accepted, from its unique id and the identity of its port."""
    question: bytes
    answer: bytes
    """What the board says to the question once it runs these files."""
    board: Board | None = None
    """None for the tester."""

    def __str__(self) -> str:
        return f"board {self.board.name}" if self.board else "the tester"

    def check_image(self, image: Image) -> None:
        if self.board and image.port != (profile := self.board.profile).port:
            raise InputError.of(
                f"this image is for an {image.model}, and {self} has an {profile.chip.name}",
                "Give that board's image, or flash one board at a time with --board.",
                image.path,
            )

    def check_model(self, model: str, port: str) -> None:
        wanted = [self.board.profile.chip.name] if self.board else [chip.name for chip in CHIPS.values()]
        if model not in wanted:
            raise InputError.of(
                f"the chip at {quoted(port)} is an {model}, and {self} needs an {' or an '.join(wanted)}",
                f"Plug in the right board{', or change its profile' if self.board else ''}.",
            )

    def check_micropython(self, chip: Chip, port: str) -> None:
        build = self.board.profile.micropython if self.board else ""
        fix = f"Download the latest image for {build or 'this board'}, and give it as --image."
        if chip.version < OLDEST_MICROPYTHON:
            found, oldest = (".".join(map(str, version)) for version in (chip.version, OLDEST_MICROPYTHON))
            raise InputError.of(f"MicroPython {found} at {quoted(port)} is older than {oldest}", fix)
        for link in self.board.links if self.board else ():
            if (driver := _DRIVERS.get(link)) and driver not in chip.drivers:
                cause = f"MicroPython at {quoted(port)} has no network.{driver}"
                raise InputError.of(f"{cause}, which {self} needs", fix)


def board_job(
    station: Station, board: Board, key: Callable[[str, str], bytes], wifi: Wifi | None = None
) -> Job:
    """`key` takes what `Job.files` takes."""
    return Job(
        lambda unit, port: board_files(station, board, key(unit, port), wifi),
        b"\n" + serial_line.ASK + b"\n",
        serial_line.NOTE + b"running as board %d," % board.id,
        board,
    )
