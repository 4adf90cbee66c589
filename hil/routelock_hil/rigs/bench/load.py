"""Reading a bench file. docs/bench.md describes it."""

import ipaddress
from pathlib import Path

from routelock.boards import Board, Profile, load_profile
from routelock.boards.attached import find
from routelock.boards.image import SECOND_UDP_PORT, UDP_PORT
from routelock.central.transport import Address
from routelock.reading import InputError, Mapping, Node, Reader, Scalar
from routelock.reading.problems import quoted
from routelock.station.boards import read_pin

from ..design import Design
from .model import BenchSpec, Jumper, TesterSpec, reset_wire

FORMAT = 1
_SAME_PINS = "same-pins"
_EXAMPLES = {"serial": "<its identity from routelock boards>"}
TESTER_PROFILE = "pico-serial"


def tester_pins(profile: Profile) -> list[int]:
    """A tester's pin must be able to drive, and to be pulled both ways."""
    return sorted(profile.suitable(output=True, active_low=False))


def load_bench(path: str | Path, design: Design) -> BenchSpec:
    """Raises `InputError` with every mistake, including each way in which it does not fit the station."""
    return _BenchReader(Reader.open(path), design).read()


class _BenchReader:
    def __init__(self, reader: Reader, design: Design) -> None:
        self._reader = reader
        self._boards = design.boards
        self._jumpers: list[Jumper] = []
        self._owners: dict[object, str] = {}

    def read(self) -> BenchSpec:
        reader = self._reader
        if not isinstance(reader.root, Mapping):
            fix = f"It needs 'format: {FORMAT}', and may have 'boards:' and 'testers:'."
            raise InputError.of("this is not a bench file", fix, reader.file, reader.root.line)
        top = reader.top("a bench file", FORMAT, (), ("boards", "testers"))
        given = dict(self._by_board(top.get("boards"), "'boards'"))
        first: dict[str, Address] = {}
        second: dict[str, Address] = {}
        for name, board in self._boards.items():
            addresses = self._addresses(board, given.get(name), top.get("boards", reader.root))
            for path, address in zip((first, second), addresses, strict=False):
                if address:
                    path[name] = address
        testers = [self._tester(key, node) for key, node in reader.entries(top.get("testers"), "tester")]
        # Any mistake above may be what left a pin out.
        if testers and not reader.problems:
            self._check_all_wired(top["testers"])
        reader.finish()
        return BenchSpec(reader.file, first, tuple(testers), tuple(self._jumpers), second)

    def _by_board(self, node: Node | None, what: str) -> list[tuple[str, Node]]:
        entries = self._reader.entries(node, "board")
        return [
            (key.text, value)
            for key, value in entries
            if self._reader.reference(key, what, "board", self._boards)
        ]

    def _addresses(self, board: Board, node: Node | None, around: Node) -> list[Address | None]:
        """One for each path: the bench file's word, or else the station's."""
        what = f"board {board.name}"
        networks = {
            key: (str(address), port)
            for key, address, port in (
                ("address", board.address, UDP_PORT),
                ("second_address", board.second_address, SECOND_UDP_PORT),
            )
            if address
        }
        serial = ("serial",) if "serial" in board.links else ()
        given = self._reader.fields(
            node, what, () if board.serial else serial, (*networks, *serial), _EXAMPLES
        )
        addresses = [
            self._host(given[key], what, flashed[1]) if key in given else flashed
            for key, flashed in networks.items()
        ]
        if serial and (port := given.get("serial") or (board.serial and Scalar(around.line, board.serial))):
            addresses.append(self._port(port, what))
        elif serial and node is None:
            fix = f"Under 'boards:', add '{board.name}: {{serial: {_EXAMPLES['serial']}}}'."
            self._reader.mistake(around, f"nothing says which serial port {what} is on", fix)
        return addresses

    def _port(self, node: Node | None, what: str) -> str:
        text = self._reader.name(node, f"the port of {what}", limit=500)
        if node is None or text is None:
            return ""
        # A board that is reset may come back as another device, but keeps its identity.
        port = found.identity if (found := find(text)) else text
        self._claim(port, f"port {quoted(text)}", what, node)
        return port

    def _host(self, node: Node, what: str, usual_port: int) -> Address | None:
        if (text := self._reader.text(node, f"the address of {what}")) is None:
            return None
        host, colon, port = text.partition(":")
        try:
            address = str(ipaddress.IPv4Address(host)), int(port) if colon else usual_port
            if 0 < address[1] <= 0xFFFF:
                self._claim(address, f"address {text}", what, node)
                return address
        except ValueError:
            pass
        fix = "Write an IPv4 address, such as 192.168.1.21, and :PORT after it if that differs."
        self._reader.mistake(node, f"the address of {what} cannot be {quoted(text)}", fix)
        return None

    def _tester(self, key: Scalar, node: Node) -> TesterSpec:
        reader, name, what = self._reader, key.text, f"tester {key.text}"
        fields = reader.fields(node, what, ("serial",), ("wires", "reset", "profile"), _EXAMPLES)
        profile = self._profile(fields.get("profile"), what)
        for board, wires in self._by_board(fields.get("wires"), f"the wires of {what}"):
            self._wires(name, profile, self._boards[board], wires)
        for board, value in self._by_board(fields.get("reset"), f"'reset' of {what}"):
            if (pin := read_pin(reader, value, f"a pin of {what}")) is not None:
                self._add(
                    Jumper.between(name, profile, pin, self._boards[board], reset_wire(board)), profile, value
                )
        return TesterSpec(name, self._port(fields.get("serial"), what), reader.place(key))

    def _wires(self, tester: str, profile: Profile, board: Board, node: Node) -> None:
        """A wire to a pin that this station does not use is left alone, so one bench can serve several."""
        reader = self._reader
        if isinstance(node, Scalar):
            if reader.keyword(node, f"the wires to board {board.name}", [_SAME_PINS]):
                for wire in board.wires:
                    self._add(Jumper.between(tester, profile, wire.pin, board, wire), profile, node)
            return
        wires = {wire.pin: wire for wire in board.wires}
        for key, value in reader.entries(node, "pin"):
            theirs = read_pin(reader, key, f"a pin of board {board.name}")
            ours = read_pin(reader, value, f"a pin of tester {tester}")
            if ours is not None and theirs in wires:
                self._add(Jumper.between(tester, profile, ours, board, wires[theirs]), profile, value)
            elif ours is not None and theirs is not None:
                ends = f"{tester} {profile.label(ours)}", f"{board.name} {board.profile.label(theirs)}"
                self._claim((tester, ours), *ends, value)

    def _profile(self, node: Node | None, what: str) -> Profile:
        reader = self._reader
        if node and (name := reader.text(node, f"the profile of {what}")):
            try:
                return load_profile(name, Path(reader.file).parent, reader.place(node))
            except InputError as error:
                reader.problems += error.problems
        return load_profile(TESTER_PROFILE)

    def _add(self, jumper: Jumper, profile: Profile, node: Node) -> None:
        if refusal := profile.refusal(jumper.pin, output=True, active_low=False):
            fix = f"Use one of: {', '.join(map(profile.label, tester_pins(profile)))}."
            self._reader.mistake(node, f"{jumper.near_end} {refusal}", fix)
        self._claim((jumper.tester, jumper.pin), jumper.near_end, jumper.far_end, node)
        self._claim(jumper.terminal, jumper.far_end, jumper.near_end, node)
        self._jumpers.append(jumper)

    def _claim(self, thing: object, name: str, owner: str, node: Node) -> None:
        if thing in self._owners:
            self._reader.mistake(
                node, f"{name} is given to both {self._owners[thing]} and {owner}", "Change one."
            )
        self._owners[thing] = owner

    def _check_all_wired(self, node: Node) -> None:
        for board in self._boards.values():
            if loose := [
                board.profile.label(wire.pin) for wire in board.wires if wire.terminal not in self._owners
            ]:
                self._reader.mistake(
                    node,
                    f"no tester is wired to board {board.name} at {', '.join(loose)}",
                    "Add them under a tester's 'wires'. With testers, every pin in use needs one.",
                )
