"""The options that settle what a file leaves open, as a form offers them."""

from collections.abc import Collection
from dataclasses import replace

from pydantic import BaseModel

from app.model.faults import Fault
from app.web.editor.building import group_of
from app.web.editor.clock import time_zones
from app.web.editor.parts import Entry, Group

NO_FILE = Fault(path="", message="choose a file; if you just did, choose it once more")
_CHOICES = {
    "decimal": [("point", "Point, as in 1,234.5"), ("comma", "Comma, as in 1.234,5")],
    "date_order": [("dmy", "Day, month, year"), ("mdy", "Month, day, year"), ("ymd", "Year, month, day")],
    "fill": [("previous", "The value before"), ("linear", "A straight line across"), ("zero", "Zero")],
    "stamps": [("start", "The start of each step"), ("end", "The end of each step")],
}
_LABELS = {
    "decimal": "Decimal mark",
    "fill": "Fill gaps with",
    "stamps": "Times mark",
    "missing": "Marks for no value",
    "blocks_by": "Order load blocks by",
    "step": "Length of its steps",
    "resample": "Resample to",
}
_UNSET = {
    "fill": "Nothing",
    "time_zone": "That of the case",
    "blocks_by": None,
    "resample": None,
    "missing": None,
}
_HINTS = {
    "decimal": "",
    "time_zone": "The clock of times that have no offset.",
    "missing": "Such as -9999. Put semicolons between several.",
}


def options_of(model: type[BaseModel], without: Collection[str] = ()) -> Group:
    group = group_of(model, _CHOICES | {"time_zone": time_zones()}, model.model_fields.keys() - without)
    parts = {
        key: replace(
            part,
            label=_LABELS.get(key, part.label),
            hint=_HINTS.get(key, part.hint),
            default=_UNSET.get(key, "As the file shows"),
            kind="text" if part.kind == "list" else part.kind,
        )
        for key, part in group.parts.items()
        if isinstance(part, Entry)
    }
    return replace(group, parts=parts)
