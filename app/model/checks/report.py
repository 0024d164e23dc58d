"""Gathers faults, each at its place in the document."""

from collections.abc import Collection
from dataclasses import dataclass, field
from difflib import get_close_matches
from unicodedata import normalize

from app.model.checks.wording import LONGEST_TEXT, printable, shown
from app.model.faults import Fault, field_path

Path = tuple[str | int, ...]

MOST_FAULTS = 1000
MOST_REPEATS = 3
# Matching names is quadratic, so a document with thousands of wrong ones gets advice on the first only.
MATCHING_BUDGET = 20_000_000


@dataclass
class _Repeats:
    """One fault at several positions of the same lists."""

    first: list[tuple[Path, str]] = field(default_factory=list)
    count: int = 0

    def faults(self) -> list[Fault]:
        found = self.first
        if self.count > MOST_REPEATS:
            found = [(found[0][0], f"{found[0][1]} (the first of {self.count:,} like this)")]
        return [Fault(path=spelled(path), message=message) for path, message in found]


def spelled(path: Path) -> str:
    return field_path(*(printable(part) if isinstance(part, str) else part for part in path))


def _folded(name: str) -> str:
    return normalize("NFKC", name).strip().casefold()


class Report:
    def __init__(self) -> None:
        self.count = 0
        self.paths: set[Path] = set()
        self.mentioned: set[str] = set()
        """Text in what could not be read, and names that were probably meant. These may be in use."""
        self._repeats: dict[tuple[Path, str], _Repeats] = {}
        self._budget = MATCHING_BUDGET

    def add(self, path: Path, message: str, kind: str | None) -> None:
        key = tuple(part for part in path if isinstance(part, str)), kind or message
        repeats = self._repeats.setdefault(key, _Repeats())
        repeats.count += 1
        if repeats.count <= MOST_REPEATS:
            repeats.first.append((path, message))
        self.count += 1
        self.paths.add(path)

    def faults(self) -> list[Fault]:
        groups = list(self._repeats.values())
        faults = [fault for group in groups[:MOST_FAULTS] for fault in group.faults()]
        if left_out := sum(group.count for group in groups[MOST_FAULTS:]):
            faults.append(Fault(path="", message=f"and {left_out:,} more, not listed"))
        return faults

    def closest(self, word: str, choices: Collection[str]) -> str | None:
        cost = len(choices) * max(len(word), 10) ** 2
        if cost > self._budget or len(word) > LONGEST_TEXT:
            return None
        self._budget -= cost
        folded = {_folded(choice): choice for choice in choices}
        word = _folded(word)
        matches = get_close_matches(word, folded, n=1, cutoff=0.75)
        matches = matches or [choice for choice in folded if choice.startswith(f"{word}_")]  # no unit
        return folded[matches[0]] if matches else None


@dataclass(slots=True)
class Spot:
    """A place in the document. `spot / "zones" / name` is a place within it."""

    report: Report
    path: Path = ()

    def __truediv__(self, part: str | int) -> "Spot":
        return Spot(self.report, (*self.path, part))

    @property
    def faulty(self) -> bool:
        return self.path in self.report.paths

    @property
    def faulty_within(self) -> bool:
        return any(path[: len(self.path)] == self.path for path in self.report.paths)

    def fault(self, message: str, kind: str | None = None) -> None:
        """Faults of one `kind` count as repeats although their messages differ."""
        self.report.add(self.path, message, kind)

    def unknown(self, noun: str, name: str, choices: Collection[str], hint: str = "") -> str | None:
        """Reports a name that is none of the choices, and returns the one that was probably meant."""
        meant = None if hint else self.report.closest(name, choices)
        if meant is not None:
            self.report.mentioned.add(meant)
            hint = f"; did you mean {shown(meant)}?"
            if normalize("NFC", meant) == normalize("NFC", name):
                hint += " They look alike, but their accents are encoded differently"
        elif not hint and 0 < len(choices) <= 6:
            hint = f"; the choices are {', '.join(map(shown, choices))}"
        self.fault(f"there is no {noun} called {shown(name)}{hint}", f"unknown {noun}")
        return meant
