"""The addresses of a case's pages. Names travel in the query, where any text is safe."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import urlencode

from app.model.checks.wording import printable
from app.model.faults import Fault
from app.services.editing import Document
from app.web.cases.kinds import KINDS
from app.web.editor.labels import in_plain_words, label_of

_PAGES = {"series": "series", "uncertainty": "scenarios"}
_BY_SERIES = {"series": "Series", "forecasts": "The forecast of", "recent_values": "Recent values of"}


@dataclass(frozen=True)
class Links:
    case: str
    """Empty for one that has no pages, such as a replan's copy."""
    system: Callable[[], Document]

    def asset(self, kind: str, name: str, action: str = "edit") -> str:
        return f"{self.case}/assets/{kind}/{action}?{urlencode({'name': name})}"

    def series(self, name: str, action: str = "edit") -> str:
        return f"{self.case}/series/{action}?{urlencode({'name': name})}"

    def fault(self, fault: Fault) -> tuple[str, str, str]:
        return (*self.describe(fault.path), in_plain_words(fault.message))

    def describe(self, path: str, with_unit: bool = False) -> tuple[str, str]:
        """A place in the case in words, and the page on which to change it."""
        path = re.sub(r"^(case\.)?((system|scenario_set)\.)?(initial_state\.)?", "", path)
        key, _, rest = path.partition(".")
        address, words = f"{self.case}/{_PAGES.get(key, 'settings')}", _in_words(path, with_unit)
        if key in KINDS:
            names = [n for n in self.system().get(key, {}) if f"{rest}.".startswith(f"{printable(n)}.")]
            address = f"{self.case}/assets/{key}"
            if name := max(names, key=len, default=""):
                field = _in_words(rest.removeprefix(printable(name)), with_unit)
                address, words = self.asset(key, name), f"{KINDS[key].noun.capitalize()} {name}, {field}"
        elif key in _BY_SERIES and rest:
            words = f"{_BY_SERIES[key]} {rest}"
        return words.removesuffix(", "), address if self.case else ""


def _in_words(path: str, with_unit: bool) -> str:
    parts = re.findall(r"\[(\d+)\]|([^.\[]+)", path)
    words = ", ".join(f"entry {int(row) + 1}" if row else label_of(key)[0] for row, key in parts)
    unit = label_of(parts[-1][1])[1] if with_unit and parts else ""
    return f"{words} ({unit})" if unit else words
