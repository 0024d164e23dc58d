"""The parts of a form. Each writes a value as the texts of its controls, and reads it back from them.

A control whose text is as it was written keeps the value that it had, so an untouched form changes nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple

from app.model.checks.report import Path, spelled
from app.web.editor import typed

Texts = dict[str, str]
Kind = Literal[
    "number", "whole", "quantity", "switch", "flag", "choice", "text", "prose", "time", "list", "column"
]


class Place(NamedTuple):
    control: str
    label: str


@dataclass
class Reading:
    texts: Mapping[str, str]
    places: dict[str, Place | None] = field(default_factory=dict)
    """By the path that a fault would name. None for what is kept without being shown."""
    refused: list[tuple[Place, str]] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Part:
    shape: ClassVar[str]
    label: str
    unit: str = ""
    hint: str = ""
    required: bool = False
    optional: bool = False
    """For a part with several controls: whether a checkbox says that it is there at all."""

    def write(self, at: str, value: Any) -> Texts:
        raise NotImplementedError

    def read(self, reading: Reading, place: Place, path: Path, old: Any) -> Any:
        """None if it is left out. `path` is where the value goes in the document."""
        reading.places[spelled(path)] = place
        if self.optional and not reading.texts.get(place.control):
            return None
        return self._read(reading, place, path, old)

    def _read(self, reading: Reading, place: Place, path: Path, old: Any) -> Any:
        raise NotImplementedError

    def _ticked(self, at: str, value: Any) -> Texts:
        return {at: "yes"} if self.optional and value is not None else {}


@dataclass(frozen=True, kw_only=True)
class Entry(Part):
    shape = "entry"
    kind: Kind
    default: Any = None
    choices: Sequence[tuple[Any, str]] = ()
    """Values with their labels."""
    whole: bool = False
    """For a list: whether its numbers are."""
    may_be_one: bool = False
    """For a list: whether a single number stands for all."""
    is_fixed: bool = False
    """Whether it is only shown."""

    def text(self, value: Any) -> str:
        match value:
            case None:
                return ""
            case bool():
                return "yes" if value else "no"
            case str():
                return typed.series_text(value) if self.kind in ("quantity", "switch") else value
        return typed.list_text(value, "\n", "; ") if self.kind == "column" else typed.list_text(value)

    def write(self, at: str, value: Any) -> Texts:
        return {at: self.text(value)}

    def _read(self, reading: Reading, place: Place, path: Path, old: Any) -> Any:
        text = reading.texts.get(place.control, "")
        before = self.text(old)
        if self.is_fixed or text.splitlines() == before.splitlines():  # a browser has its own line ends
            return old
        try:
            if self.kind in ("list", "column"):
                typed.check_marks(text, before)
            return self._value(text if self.kind == "choice" or not text.strip() else text.strip())
        except ValueError as error:
            reading.refused.append((place, str(error)))
            return old

    def _value(self, text: str) -> Any:
        if not (text if self.kind == "choice" else text.strip()):
            return None
        if self.kind in ("flag", "switch") and text.lower() in typed.SWITCHES:
            return typed.SWITCHES[text.lower()]
        match self.kind:
            case "quantity" | "switch":
                return typed.read_quantity(text)
            case "number" | "whole":
                return (
                    int(text) if self.kind == "whole" and text.isdecimal() else typed.read_numbers([text])[0]
                )
            case "choice":
                return next((value for value, _ in self.choices if str(value) == text), text)
            case "list" | "column":
                values = typed.read_list(text) if self.kind == "list" else typed.read_column(text)
                if self.whole:
                    values = [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
                is_one = self.may_be_one and len(values) == 1 and not isinstance(values[0], list)
                return values[0] if is_one else values
        return text.replace("\r\n", "\n")


@dataclass(frozen=True, kw_only=True)
class Group(Part):
    """Fields of a model. Those that it does not show are kept."""

    shape = "group"
    parts: Mapping[str, Part]
    keys: Mapping[str, str] = field(default_factory=dict)
    """The document's key for a part, where that is a user's text and so unfit to name a control."""

    def write(self, at: str, value: Any) -> Texts:
        texts = self._ticked(at, value)
        for name, part in self.parts.items():
            texts |= part.write(f"{at}.{name}", (value or {}).get(self.keys.get(name, name)))
        return texts

    def _read(self, reading: Reading, place: Place, path: Path, old: Any) -> Any:
        value = dict(old or {})
        for key in value:
            reading.places.setdefault(spelled((*path, key)), None)
        for name, part in self.parts.items():
            key = self.keys.get(name, name)
            inner = Place(f"{place.control}.{name}", ", ".join(filter(None, (place.label, part.label))))
            if (new := part.read(reading, inner, (*path, key), value.get(key))) is not None:
                value[key] = new
            elif value.get(key) is not None:
                del value[key]
        return value if value or self.optional or self.required or old == {} else None
