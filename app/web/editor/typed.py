"""Values as a person types them. Text that is no value is handed on as it is, for the checks to refuse."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from app.formats.sheets import Numbers, is_number
from app.reports.numbers import number_text

SWITCHES = {"yes": True, "no": False, "true": True, "false": False}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPACED = re.compile(r"(?<![\d.,])\d{1,3} \d{3}(?!\d)")  # two numbers, or one with its thousands apart
_BETWEEN = re.compile(r"[;/ \t\r\n]+")


def read_numbers(cells: Sequence[str]) -> list[float | str]:
    """With a decimal point, unless a cell shows that it is a comma. Raises `ValueError` if that is unsure."""
    if all(_PLAIN.fullmatch(cell) for cell in cells):
        return [float(cell) for cell in cells]
    numbers, values = Numbers.of(cells), list[float | str]()
    for cell in cells:
        try:
            value = numbers.read(cell) if is_number(cell) else None
        except ValueError:
            raise ValueError(f"'{cell[:40]}' can be read in two ways; write numbers like 1234.5") from None
        values.append(cell if value is None else value)
    return values


def series_text(name: str) -> str:
    """In quotes if it might be taken for something else."""
    is_clear = name == name.strip(' "\xa0') == name.strip() and name.lower() not in SWITCHES
    is_clear = is_clear and not (is_number(name) or _PLAIN.fullmatch(name))
    return name if is_clear else json.dumps(name, ensure_ascii=False)


def read_quantity(text: str) -> float | str:
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return read_numbers([text])[0]


def list_text(values: Any, between_steps: str = "; ", between_blocks: str = "/") -> str:
    entries = values if isinstance(values, list) else [values]
    return between_steps.join(
        between_blocks.join(map(number_text, entry if isinstance(entry, list) else [entry]))
        for entry in entries
    )


def read_list(text: str) -> list[Any]:
    """Along one line, with a slash between the blocks of a step."""
    if _SPACED.search(text) and not re.search(r"[;\t\n]", text):
        raise ValueError("can be read in two ways; put semicolons between values, and no spaces in them")
    entries = re.split(r"[;\t\r\n]" if re.search(r"[;\t\n]", text) else " ", text)
    return _read_steps([[cell.strip() for cell in entry.split("/")] for entry in entries if entry.strip()])


def read_column(text: str) -> list[Any]:
    """A line for each step, as a spreadsheet's cells are pasted."""
    steps = [
        [cell.strip() for cell in re.split(r"[;\t]", line.strip())] for line in text.rstrip().splitlines()
    ]
    entries = _read_steps(steps)
    for line, entry in enumerate(entries, start=1):
        for value in entry if isinstance(entry, list) else [entry]:
            if isinstance(value, str):
                why = f"holds '{value[:40]}', which is not a number" if value else "lacks a value"
                raise ValueError(f"line {line} {why}")
    return entries


def check_marks(text: str, before: str) -> None:
    """Raises `ValueError` if a typed decimal comma would turn a point that the form wrote into thousands."""
    cells = _BETWEEN.split(text)
    kept = {cell for cell in _BETWEEN.split(before) if "." in cell}.intersection(cells)
    if kept and "," in text and Numbers.of(cells).decimal == "comma":
        raise ValueError(f"has a decimal comma, but also the decimal point of {min(kept)}; use only one")


def _read_steps(steps: list[list[str]]) -> list[Any]:
    values = iter(read_numbers([cell for cells in steps for cell in cells]))
    return [next(values) if len(cells) == 1 else [next(values) for _ in cells] for cells in steps]
