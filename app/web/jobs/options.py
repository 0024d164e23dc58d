"""A method's options as the fields of a form, built from its schema."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

from app.model.options import Options
from app.reports.options import CHOICES, UNITS, choice_label, option_label, option_text, shifted
from app.web.editor.parts import Entry
from app.web.editor.typed import read_numbers

HINTS = {"gap": "How close the cost must be to its proven bound."}


@dataclass(frozen=True)
class Option:
    key: str
    types: frozenset[str]
    values: tuple[str, ...]
    default: Any
    meaning: str

    @property
    def label(self) -> str:
        return option_label(self.key)

    @property
    def unit(self) -> str:
        return UNITS.get(self.key, "")

    @property
    def hint(self) -> str:
        return HINTS.get(self.key) or re.sub(r"`([^`]+)`", _quoted, " ".join(self.meaning.split()))

    @property
    def choices(self) -> list[tuple[str, str]] | None:
        unset = [("", "Default")] if self.default is None else []
        return unset + [(value, choice_label(value)) for value in self.values] if self.values else None

    def text(self, value: Any) -> str:
        """As its field shows the value."""
        if value is None or value is False:
            return ""
        return "true" if value is True else option_text(self.key, value)

    def read(self, text: str) -> object:
        """None leaves it to the method. Raises `ValueError` with what to tell the user."""
        if "boolean" in self.types:
            return None if bool(text) == self.default else bool(text)
        if not text or self.values:
            return None if text in ("", self.default) else text
        if "array" in self.types and len(cells := re.split(r"[; ]+", text)) > 1:
            return [self._number(cell) for cell in cells]
        return self._number(text.removesuffix(self.unit).strip())

    def _number(self, text: str) -> float:
        if "integer" in self.types and re.fullmatch(r"[0-9]{1,30}", text):
            return int(text)  # a seed may be too long for a float
        value = read_numbers([text])[0]
        if isinstance(value, str):
            raise ValueError("must be a number")
        if self.unit == "%":
            if not 0 <= value <= 100:
                raise ValueError("must be from 0 to 100")
            return shifted(value, -2)
        return int(value) if "integer" in self.types and value.is_integer() else value


@cache
def options_of(schema: type[Options]) -> dict[str, Option]:
    """Those that can be typed. A table of prices comes from an earlier job instead."""
    found = {}
    for key, field in schema.model_json_schema()["properties"].items():
        forms = field.get("anyOf", [field])
        if not any("$ref" in form for form in forms):
            types = frozenset(form["type"] for form in forms)
            values = tuple(value for form in forms for value in form.get("enum", ()))
            found[key] = Option(key, types, values, field.get("default"), field.get("description", ""))
    return found


@dataclass(frozen=True, kw_only=True)
class OptionEntry(Entry):
    """An option among the parts of a model's form, typed just as it is when a case is run."""

    option: Option

    @classmethod
    def of(cls, option: Option) -> Self:
        return cls(kind="number", label=option.label, unit=option.unit, hint=option.hint, option=option)

    def text(self, value: Any) -> str:
        return self.option.text(value)

    def _value(self, text: str) -> Any:
        return self.option.read(text.strip())


def _quoted(found: re.Match[str]) -> str:
    return f"“{CHOICES.get(found[1]) or option_label(found[1])}”"
