"""Flags that stand for the fields of a model, and take their defaults from it."""

from argparse import Namespace, _ActionsContainer
from collections.abc import Mapping
from typing import NamedTuple

from .numbers import number


class Setting(NamedTuple):
    low: float
    high: float
    unit: str
    meaning: str

    def add(
        self, parser: _ActionsContainer, name: str, default: float | None = None, required: bool = False
    ) -> None:
        said = "" if default is None else f" (default: {default:g})"
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            type=number(self.low, self.high, self.unit),
            default=default,
            required=required,
            metavar=self.unit.upper().replace(" ", "-") or "NUMBER",
            help=f"{self.meaning}{said}",
        )


def add_settings(parser: _ActionsContainer, settings: Mapping[str, Setting], model: type) -> None:
    for name, setting in settings.items():
        setting.add(parser, name, getattr(model, name))


def chosen(options: Namespace, settings: Mapping[str, Setting]) -> dict[str, float]:
    return {name: getattr(options, name) for name in settings}
