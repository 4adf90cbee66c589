"""What a calculator gives back, for a program and for a person."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...reading.problems import printable

Table = Sequence[Sequence[str]]

_WIDTH = 100


@dataclass(frozen=True)
class Answer:
    """`values` is the JSON, whose keys are public. `text` is paragraphs and tables, in order."""

    values: Mapping[str, object]
    text: Sequence[str | Table]
    status: int = 0

    def as_json(self) -> str:
        return json.dumps(self.values, ensure_ascii=False, indent=2, allow_nan=False)

    def as_text(self) -> str:
        return "\n\n".join(
            textwrap.fill(printable(block), _WIDTH, break_on_hyphens=False)
            if isinstance(block, str)
            else _aligned(block)
            for block in self.text
            if block
        )


def _aligned(table: Table) -> str:
    rows = [[printable(cell) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
