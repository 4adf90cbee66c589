"""A model of board: its chip, its link to the host, and what each of its pins can do."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

LINK_WORDS = {"serial": "serial", "wifi": "Wi-Fi", "wiznet": "Ethernet", "lan": "Ethernet"}
LINKS = tuple(LINK_WORDS)
SUPPLY = "3V3"
GROUND = "GND"


class Chip(NamedTuple):
    """What holds on every board with this chip, whatever its profile says."""

    name: str
    prefix: str
    links: tuple[str, ...]
    pins: frozenset[int]
    reserved: dict[int, str]
    strapping: frozenset[int] = frozenset()
    input_only: frozenset[int] = frozenset()
    """These have no pull resistors either."""


# By the name of MicroPython's port.
CHIPS = {
    "rp2": Chip("RP2040", "GP", ("serial", "wifi", "wiznet"), frozenset(range(30)), {}),
    "esp32": Chip(
        "ESP32",
        "GPIO",
        ("serial", "wifi", "lan"),
        frozenset(range(40)) - {20, 24, 28, 29, 30, 31},
        dict.fromkeys((1, 3), "the serial console") | dict.fromkeys(range(6, 12), "the flash memory"),
        strapping=frozenset((0, 2, 5, 12, 15)),
        input_only=frozenset(range(34, 40)),
    ),
}
# The ESP32's Ethernet data lines, which no board can move.
_RMII = (19, 21, 22, 25, 26, 27)
DRIVER_PINS = ("mdc", "mdio", "clock", "power")


@dataclass(frozen=True)
class Profile:
    name: str
    title: str
    port: str
    link: str
    pins: tuple[int, ...]
    """Those that reach a header. `usable` has the ones that a wire may take."""
    micropython: str = ""
    """The board's name among MicroPython's downloads."""
    driver: dict[str, int | str | bool] = field(default_factory=dict, hash=False)
    """For a `lan` link: phy, phy_address, mdc, mdio, clock, clock_out, and perhaps power."""
    usb: tuple[tuple[int, int], ...] = ()
    """The vendor and product ids that it may show while it runs MicroPython."""
    status_led: int | str | None = None
    status_led_active_low: bool = False
    status_led_external: bool = False
    reserved: dict[int, str] = field(default_factory=dict, hash=False)
    pulled_up: tuple[int, ...] = ()
    header: dict[int | str, str] = field(default_factory=dict, hash=False)
    """Where each pin, the supply and ground are on the board."""
    header_note: str = ""
    accessories: tuple[str, ...] = ()
    caution: str = ""

    @property
    def chip(self) -> Chip:
        return CHIPS[self.port]

    @property
    def networked(self) -> bool:
        return self.link != "serial"

    @cached_property
    def taken(self) -> dict[int, str]:
        """The pins that the chip or the board needs, and what for."""
        taken = self.chip.reserved | self.reserved
        if self.link == "lan":
            wired = [int(self.driver[key]) for key in DRIVER_PINS if key in self.driver]
            taken |= dict.fromkeys((*_RMII, *wired), "the Ethernet chip")
        return taken

    @cached_property
    def usable(self) -> tuple[int, ...]:
        return tuple(pin for pin in self.pins if not self.refusal(pin, output=False, active_low=True))

    def label(self, pin: int) -> str:
        return f"{self.chip.prefix}{pin}"

    def refusal(self, pin: int, output: bool, active_low: bool) -> str:
        """Why such a wire cannot go on a pin, in words that follow the pin's label. Empty if it can."""
        if pin in self.taken:
            return f"is reserved for {self.taken[pin]}"
        if pin in self.chip.strapping:
            return "is a strapping pin, where a wire can stop the board from starting"
        if output and pin in self.chip.input_only:
            return "is input-only"
        if pin == self.status_led:
            return "is reserved for the status LED"
        if pin not in self.pins:
            return f"is not a pin of the {self.title}"
        if pin in self.pulled_up and not active_low:
            danger = "output would be on during a reset" if output else "input would be on with a broken wire"
            return f"is pulled up on the board, so an active-high {danger}"
        return ""

    def suitable(self, output: bool, active_low: bool) -> tuple[int, ...]:
        """The pins for such a wire, with those that could do more than it needs last."""
        return self._suitable[output, active_low]

    @cached_property
    def _suitable(self) -> dict[tuple[bool, bool], tuple[int, ...]]:
        uses = [(output, active_low) for output in (False, True) for active_low in (False, True)]
        can = {pin: [use for use in uses if not self.refusal(pin, *use)] for pin in self.usable}
        plainest_first = sorted(can, key=lambda pin: len(can[pin]))
        return {use: tuple(pin for pin in plainest_first if use in can[pin]) for use in uses}
