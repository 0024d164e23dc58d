"""The part of a form that is a table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from app.model.checks.report import Path, spelled
from app.web.editor.parts import Entry, Group, Part, Place, Reading, Texts


@dataclass(frozen=True, kw_only=True)
class Rows(Part):
    """A list, as a table. A row keeps its number wherever it is moved, and one left blank is dropped."""

    shape = "rows"
    row: Group | Entry
    keyed: bool = False
    """Whether it stands for a mapping. Its rows then have a `key` and a `value`."""
    fixed: bool = False
    """Whether rows can be neither added nor removed."""

    def columns(self) -> list[tuple[str, Entry]]:
        """Each with the ending of its controls' names."""
        return list(_entries("", self.row))

    def numbers(self, at: str, texts: Mapping[str, str]) -> list[int]:
        """Of the rows that there are controls for, in their order on the page."""
        found = (name.removeprefix(f"{at}.").partition(".")[0] for name in texts if name.startswith(f"{at}."))
        return list(dict.fromkeys(int(each) for each in found if each.isdecimal() and len(each) < 9))

    def write(self, at: str, value: Any) -> Texts:
        texts = self._ticked(at, value)
        for number, entry in enumerate(self._listed(value)):
            texts |= self.row.write(f"{at}.{number}", self._visible(entry))
        return texts

    def _read(self, reading: Reading, place: Place, path: Path, old: Any) -> Any:
        before, entries = dict(enumerate(self._listed(old))), list[Any]()
        for number in before if self.fixed else self.numbers(place.control, reading.texts):
            at, was = f"{place.control}.{number}", before.get(number)
            written = self.row.write(at, self._visible(was))
            if not self.fixed and not any(reading.texts.get(name, "") for name in written):
                continue
            inner = Place(at, f"{place.label}, row {len(entries) + 1}")
            entry = self.row.read(reading, inner, (*path, len(entries)), self._visible(was))
            if entry is None and not self.fixed:
                continue
            entries.append(was if entry == self._visible(was) else entry or {} if self.fixed else entry)
            if self.keyed:
                self._place_key(reading, inner, path, entries)
        if not entries and not (self.optional or self.required or old in ([], {})):
            return None
        return {each.get("key", ""): each.get("value") for each in entries} if self.keyed else entries

    def _listed(self, value: Any) -> list[Any]:
        return [{"key": k, "value": v} for k, v in (value or {}).items()] if self.keyed else value or []

    def _visible(self, entry: Any) -> Any:
        """A row that leaves everything to the defaults shows them, or it would look blank."""
        if self.fixed or entry is None or not isinstance(self.row, Group):
            return entry
        defaults = {key: getattr(part, "default", None) for key, part in self.row.parts.items()}
        return defaults if all(value is None for value in entry.values()) else entry

    @staticmethod
    def _place_key(reading: Reading, row: Place, path: Path, entries: list[Any]) -> None:
        key = entries[-1].get("key", "")
        reading.places[spelled((*path, key))] = row
        if any(other.get("key", "") == key for other in entries[:-1]):
            reading.refused.append((row, "is listed twice"))


def _entries(at: str, part: Part) -> Iterator[tuple[str, Entry]]:
    if isinstance(part, Entry):
        yield at, part
    elif isinstance(part, Group):
        for name, inner in part.parts.items():
            yield from _entries(f"{at}.{name}", inner)
