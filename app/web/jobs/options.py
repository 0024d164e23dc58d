"""A method's options as the fields of a form, built from its schema."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any

from app.model.options import Options
from app.reports.wording import words
from app.web.editor.typed import number_text, read_numbers

# Where an option's name would not do as its label.
LABELS = {
    "gap": ("Stop at a gap of", "%"),
    "time_limit_seconds": ("Time limit", "seconds"),
    "threads": ("Processor cores", ""),
    "seed": ("Random seed", ""),
    "max_iterations": ("Most iterations", ""),
    "max_scenarios": ("Most scenarios", ""),
    "non_anticipative_steps": ("Steps without foresight", ""),
    "replan": ("Replan at every step", ""),
}
HINTS = {"gap": "How close the cost must be to its proven bound."}
CHOICES = {
    "auto": "Automatic",
    "cvar": "CVaR",
    "highs": "HiGHS",
    "ortools": "OR-Tools",
    "piqp": "PIQP",
    "takriti_birge": "Takriti and Birge",
}


@dataclass(frozen=True)
class Option:
    key: str
    types: frozenset[str]
    values: tuple[str, ...]
    default: Any
    meaning: str

    @property
    def label(self) -> str:
        return _label(self.key)

    @property
    def unit(self) -> str:
        return LABELS.get(self.key, ("", ""))[1]

    @property
    def hint(self) -> str:
        return HINTS.get(self.key) or re.sub(r"`([^`]+)`", _quoted, " ".join(self.meaning.split()))

    @property
    def choices(self) -> list[tuple[str, str]] | None:
        unset = [("", "Default")] if self.default is None else []
        return unset + [(value, _choice(value)) for value in self.values] if self.values else None

    def text(self, value: Any) -> str:
        """As its field shows the value."""
        if value is None or value is False:
            return ""
        if isinstance(value, list):
            return "; ".join(map(self.text, value))
        if isinstance(value, float):
            return number_text(_scaled(value, 2) if self.unit == "%" else value)
        return "true" if value is True else str(value)

    def shown(self, value: Any) -> str:
        if isinstance(value, bool):
            return "Yes" if value else "No"
        return _choice(value) if self.values else f"{self.text(value)} {self.unit}".strip()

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
        if "integer" in self.types and re.fullmatch(
            r"[0-9]{1,30}", text
        ):  # a seed may be too long for a float
            return int(text)
        value = read_numbers([text])[0]
        if isinstance(value, str):
            raise ValueError("must be a number")
        if self.unit == "%":
            if not 0 <= value <= 100:
                raise ValueError("must be from 0 to 100")
            return _scaled(value, -2)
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


def described(schema: type[Options], given: Mapping[str, Any]) -> list[tuple[str, str]]:
    options = options_of(schema)
    return [
        (options[key].label, options[key].shown(value)) if key in options else (words(key), "Given")
        for key, value in given.items()
        if value is not None
    ]


def _label(key: str) -> str:
    return LABELS[key][0] if key in LABELS else words(key)


def _choice(value: str) -> str:
    return CHOICES.get(value) or words(value)


def _quoted(found: re.Match[str]) -> str:
    return f"“{CHOICES.get(found[1]) or _label(found[1])}”"


def _scaled(value: float, places: int) -> float:
    """In decimal, so that 0.07 % comes back as it was typed."""
    return float(Decimal(repr(value)).scaleb(places))
