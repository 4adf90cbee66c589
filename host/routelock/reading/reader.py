"""Typed values out of a YAML tree, collecting mistakes instead of stopping at the first."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from . import document, hints
from .document import Mapping, Node, Scalar, Sequence
from .problems import InputError, Place, Problem, quoted
from .text import read_text
from .units import format_duration, parse_duration

MAX_NAME = 64
DAY_MS = 86_400_000

# Comparisons spent on guessing, so that a huge file full of mistakes is still refused quickly.
_HINT_BUDGET = 200_000
_NUMBER = re.compile(r"[+-]?[0-9]{1,12}(\.[0-9]{1,12})?")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NOTHING = ("", "~", "null")


class Reader:
    """One file being read.

    Each method takes a node and `what`, the words for it in a message. It returns the value, or notes a
    mistake and returns None or nothing. A node of None is a key that was left out, and is passed over.
    """

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.root = document.parse(text, file)
        self.problems: list[Problem] = []
        self._hint_budget = _HINT_BUDGET

    @classmethod
    def open(cls, path: str | Path) -> "Reader":
        return cls(read_text(Path(path)), str(path))

    def place(self, node: Node) -> Place:
        return Place(self.file, node.line)

    def mistake(self, node: Node, cause: str, fix: str) -> None:
        self.problems.append(Problem(self.place(node), cause, fix))

    def finish(self) -> None:
        """Raise all the mistakes noted so far, if there are any."""
        if self.problems:
            raise InputError(*self.problems)

    def holds(self, key: str) -> bool:
        """Whether the file has this top-level key."""
        return holds(self.root, key)

    def top(
        self, what: str, version: int, required: Collection[str], optional: Collection[str] = ()
    ) -> dict[str, Node]:
        """The top-level keys of a file whose `format` may be at most `version`."""
        if not isinstance(self.root, Mapping):
            cause = "the file is empty" if _is_nothing(self.root) else f"this is not {what}"
            keys = ", ".join(f"'{key}:'" for key in required)
            raise InputError.of(cause, f"It needs 'format: {version}' and {keys}.", self.file, self.root.line)
        for key, node in self.root.pairs:
            if isinstance(key, Scalar) and _fold(key.text) == "format":
                found = self.integer(node, "format", 1, 10**9)
                if found and found > version:
                    cause = f"format {found} is newer than the {version} that this release reads"
                    raise InputError.of(cause, "Upgrade routelock.", self.file, node.line)
        return self.fields(self.root, what, ("format", *required), optional, {"format": str(version)})

    def fields(
        self,
        node: Node | None,
        what: str,
        required: Collection[str] = (),
        optional: Collection[str] = (),
        examples: dict[str, str] | None = None,
    ) -> dict[str, Node]:
        """A mapping whose keys are our keywords, in any letter case."""
        allowed = {_fold(key): key for key in (*required, *optional)}
        found: dict[str, Node] = {}
        lines: dict[str, int] = {}
        guesses = ""
        for key, value in self._pairs(node, what, f"{{{next(iter(allowed.values()))}: ...}}"):
            word = allowed.get(_fold(key.text))
            if word is None and key.text.isdecimal() and _is_nothing(value):
                cause = f"{what} has a stray {quoted(key.text)} after a comma"
                self.mistake(key, cause, "Write numbers without commas, as in 1000 or 0.5.")
            elif word is None:
                fix = self.suggest(key.text, allowed.values())
                self.mistake(key, f"{what} has an unknown key {quoted(key.text)}", fix)
                guesses += fix
            elif self._is_first(key, word, lines, f"{what} has the key '{word}' twice", "Remove one."):
                found[word] = value
        if node is not None and (isinstance(node, Mapping) or _is_nothing(node)):
            for word in required:
                if word not in found and f"'{word}'" not in guesses:
                    example = (examples or {}).get(word, "...")
                    self.mistake(node, f"{what} has no '{word}'", f"Add '{word}: {example}'.")
        return found

    def entries(self, node: Node | None, kind: str) -> Iterator[tuple[Scalar, Node]]:
        """A mapping whose keys are the user's names for things of one kind."""
        lines: dict[str, int] = {}
        for key, value in self._pairs(node, f"the list of {kind}s", "one 'NAME: {...}' a line"):
            twice = f"{kind} {key.text} is defined twice"
            if self.name(key, f"a {kind}'s name") and self._is_first(
                key, key.text, lines, twice, "Rename or remove one."
            ):
                yield key, value

    def items(self, node: Node | None, what: str) -> list[Node]:
        if isinstance(node, Sequence):
            return node.items
        if node is not None and not _is_nothing(node):
            self.mistake(node, f"{what} must be a list", "Write it as [a, b], or one '- item' a line.")
        return []

    def text(self, node: Node | None, what: str) -> str | None:
        if isinstance(node, Scalar) and node.text:
            return node.text
        if isinstance(node, Scalar):
            self.mistake(node, f"{what} is empty", "Give it a value. Quote one that starts with # & or !.")
        elif node is not None:
            self.mistake(node, f"{what} must be a single value", "Remove the brackets, or quote the text.")
        return None

    def name(self, node: Node | None, what: str, limit: int = MAX_NAME) -> str | None:
        text = self.text(node, what)
        if node is None or text is None:
            return None
        if len(text) > limit:
            self.mistake(node, f"{what} is longer than the limit of {limit} characters", "Shorten it.")
        elif not text.isprintable():
            self.mistake(node, f"{what}, {quoted(text)}, holds an invisible character", "Type it again.")
        else:
            return text
        return None

    def reference(self, node: Node | None, what: str, kind: str, known: Collection[str]) -> str | None:
        """One of the user's own names, exactly as it was defined."""
        text = self.text(node, what)
        if node is None or text is None or text in known:
            return text
        self.mistake(node, f"{what}: there is no {kind} {quoted(text)}", self.suggest(text, known))
        return None

    def keyword(self, node: Node | None, what: str, choices: Collection[str]) -> str | None:
        """One of our words, in any letter case, with spaces, hyphens or underscores."""
        text = self.text(node, what)
        if node is None or text is None:
            return None
        for choice in choices:
            if _fold(choice) == _fold(text):
                return choice
        self.mistake(node, f"{what} cannot be {quoted(text)}", self.suggest(text, choices))
        return None

    def flag(self, node: Node | None, what: str, default: bool = False) -> bool:
        word = self.keyword(node, what, _FLAGS)
        return default if word is None else _FLAGS[word]

    def number(self, node: Node | None, what: str, low: float, high: float, unit: str = "") -> float | None:
        text = self.text(node, what)
        if node is None or text is None:
            return None
        if _NUMBER.fullmatch(text) and low <= float(text) <= high:
            return float(text)
        fix = f"Write a plain number{unit and ' of ' + unit} from {low:.12g} to {high:.12g}, with no unit."
        self.mistake(node, f"{what} cannot be {quoted(text)}", fix)
        return None

    def integer(self, node: Node | None, what: str, low: int, high: int) -> int | None:
        value = self.number(node, what, low, high)
        if node is None or value is None:
            return None
        if value.is_integer():
            return int(value)
        self.mistake(node, f"{what} cannot be {value:g}", "Write a whole number.")
        return None

    def duration(self, node: Node | None, what: str, low: int = 0, high: int = DAY_MS) -> int | None:
        text = self.text(node, what)
        if node is None or text is None:
            return None
        ms = parse_duration(text)
        if ms is None:
            fix = "Write a number and its unit, such as 300ms, 1.5s or 3min."
        elif not low <= ms <= high:
            fix = f"Keep it between {format_duration(low)} and {format_duration(high)}."
        else:
            return ms
        self.mistake(node, f"{what} cannot be {quoted(text)}", fix)
        return None

    def suggest(self, word: str, known: Collection[str], otherwise: str = "") -> str:
        self._hint_budget -= len(known)
        return hints.suggest(word, known, otherwise) if self._hint_budget > 0 else "Check the spelling."

    def _pairs(self, node: Node | None, what: str, form: str) -> Iterator[tuple[Scalar, Node]]:
        if isinstance(node, Mapping):
            for key, value in node.pairs:
                if isinstance(key, Scalar):
                    yield key, value
                else:
                    self.mistake(key, f"{what} has a key that is not plain text", "Quote it.")
        elif node is not None and not _is_nothing(node):
            self.mistake(node, f"{what} must be keys with values", f"Write it as {form}.")

    def _is_first(self, key: Scalar, word: str, lines: dict[str, int], cause: str, fix: str) -> bool:
        if word in lines:
            self.mistake(key, f"{cause}, first on line {lines[word]}", fix)
            return False
        lines[word] = key.line
        return True


def holds(node: Node, key: str) -> bool:
    """Whether it is a mapping with this key of ours."""
    pairs = node.pairs if isinstance(node, Mapping) else ()
    return any(isinstance(each, Scalar) and _fold(each.text) == key for each, _ in pairs)


def _fold(word: str) -> str:
    return word.casefold().replace("_", "-").replace(" ", "-")


def _is_nothing(node: Node) -> bool:
    return isinstance(node, Scalar) and node.text.casefold() in _NOTHING
