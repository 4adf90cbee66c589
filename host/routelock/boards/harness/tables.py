"""The pin tables, the circuits and the parts list, to read and for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from ...reading.problems import printable
from ...routes.formats import spreadsheet_text
from ...station import Station
from ...station.hardware import LEVELS
from ..advice import unwired
from ..board import Board
from .leads import Lead, parts

Harness = list[tuple[Board, list[Lead]]]

_COLUMNS = ("Pin", "Header pin", "Object", "Terminal", "Direction", "Active", "Active when", "Circuit")
_MARKUP = re.compile(r"[\\`*_{}\[\]<>|&#!~$@]|:(?=\S)|(?<=www)\.", re.IGNORECASE)


def drawing_name(board: Board) -> str:
    """By its id, since a name could be anything that a file system forbids or confuses."""
    return f"board-{board.id}"


def pins_csv(harness: Harness) -> str:
    rows = ([board.name, *_row(board, lead)] for board, wired in harness for lead in wired)
    return _csv(("Board", *_COLUMNS), rows)


def parts_csv(harness: Harness) -> str:
    return _csv(("Quantity", "Part"), ([str(number), part] for number, part in parts(harness)))


def guide(station: Station, harness: Harness) -> str:
    """One Markdown page to build the bench from."""
    return "\n\n".join(_paragraphs(station, harness)) + "\n"


def _paragraphs(station: Station, harness: Harness) -> Iterator[str]:
    yield f"# Wiring: {_text(station.name)}"
    yield (
        "Wire with the power off. The boards' pins take 3.3 V and no more. Join the grounds of all boards and "
        "supplies, and keep each board's 3V3 to itself. Keep mains voltage off the bench."
    )
    yield (
        "An input is active only in the permissive state, so a broken wire reads as occupied, undetected or "
        "unlit. A wire that is shorted to its active level reads as permissive, and the board cannot tell."
    )
    if losses := list(unwired(station, [board for board, _ in harness])):
        yield "## Left unwired"
        yield "\n".join(f"- {_text(loss.cause)}. {loss.fix}" for loss in losses)
    yield "## Parts"
    yield "Resistors are 0.25 W."
    yield _table(("Quantity", "Part"), ([str(number), part] for number, part in parts(harness)))
    for board, wired in harness:
        profile, name = board.profile, drawing_name(board)
        link = (
            f"address {board.address}/{board.settings.network.prefixlen}" if board.address else "serial link"
        )
        if board.second_address:
            link += f", and on Wi-Fi {board.second_address}/{board.settings.second_network.prefixlen}"
        elif board.second_link:
            link += ", with its serial line as a second path"
        yield f"## Board {_text(board.name)}"
        yield f"{_text(profile.title)}, id {board.id}, {link}. {_text(profile.header_note)}".strip()
        if profile.caution:
            yield f"**{_text(profile.caution)}**"
        yield _table(_COLUMNS, (_row(board, lead) for lead in wired))
        if spare := sorted(set(profile.usable) - {lead.pin for lead in wired}):
            yield f"Spare pins: {', '.join(map(profile.label, spare))}."
        yield f"![The harness of board {board.id}]({name}.svg)"
    yield "## Circuits"
    yield "Build one for each row of the pin tables. A transistor's legs are B (base), C (collector) and E (emitter)."
    for hookup in dict.fromkeys(lead.hookup for _, wired in harness for lead in wired):
        yield f"### {hookup.title}"
        yield f"```text\n{hookup.schematic}\n```"
        yield hookup.note


def _row(board: Board, lead: Lead) -> list[str]:
    return [
        board.profile.label(lead.pin),
        board.profile.header.get(lead.pin, ""),
        lead.owner,
        lead.role,
        "output" if lead.output else "input",
        LEVELS[lead.active_low],
        lead.meaning,
        lead.hookup.title,
    ]


def _table(columns: Sequence[str], rows: Iterable[list[str]]) -> str:
    cells = [columns, ["---"] * len(columns), *([_text(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def _csv(columns: Sequence[str], rows: Iterable[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *(map(spreadsheet_text, row) for row in rows)])
    # Without the mark, Excel reads the file in a legacy code page.
    return "\ufeff" + text.getvalue()


def _text(words: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(words))
