"""The options that settle what a file leaves open, as a form offers them."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from pydantic import BaseModel

from app.model.faults import Fault
from app.web.editor.building import group_of
from app.web.editor.clock import time_zones
from app.web.editor.form import Form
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
    "blocks_by": "Order load blocks by",
}
_UNSET = {"fill": "Nothing: refuse them", "time_zone": "That of the case", "blocks_by": None}


def options_of(model: type[BaseModel], without: Collection[str] = ()) -> Group:
    group = group_of(model, _CHOICES | {"time_zone": time_zones()}, model.model_fields.keys() - without)
    parts = {
        key: replace(part, label=_LABELS.get(key, part.label), default=_UNSET.get(key, "As the file shows"))
        for key, part in group.parts.items()
        if isinstance(part, Entry)
    }
    return replace(group, parts=parts)


def options_named(form: Form, faults: Iterable[Fault]) -> list[str]:
    """Those that a fault says would settle it, or that are themselves at fault."""
    group = form.parts["options"]
    assert isinstance(group, Group)
    return [key for key in group.parts if any(f"`{key}`" in f.message or f.path == key for f in faults)]
