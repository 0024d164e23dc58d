"""What a file says about its clock, other than in the headers of its times."""

import re

from app.formats.series.frame import Frame
from app.formats.series.roles import TimeColumns
from app.formats.series.zones import zone_in
from app.formats.sheets import text_of

_SUFFIX = re.compile(r"\([^()]{3,12}\)$")
# Not any zone in a title: that of "Printed 10:00 EST" says nothing of the rows.
_ZONE = re.compile(
    r"(?i:\b(?:times|time(?= in )|time ?zone|time ?stamps?|zeitzone|hours? (?:ending|beginning))"
    r"(?: are| is| given| shown| in|[:,= (])+)((?:UTC|GMT) ?[-+][\d:]+|[A-Z][a-z]+/\w+|[A-Z]{3,4}\b)"
)
_ENDING = re.compile(r"\b(?:hour|interval|period)[- ]ending\b(?! \d)", re.IGNORECASE)


def add_clock_notes(frame: Frame, times: TimeColumns) -> None:
    """Adds it to those headers. A zone that they name themselves comes first."""
    column, titles = times.clock or times.date, [title[:500] for title in frame.titles]
    said = [found[0] for title in titles if times.has_clock and (found := _ENDING.search(title))]
    if not any(zone_in(f"{it.label} {it.unit_note}", None) for it in times.read[:2]):
        zones = [_shared_suffix(times), _zone_column(frame)]
        zones += [found[1] for title in titles if (found := _ZONE.search(title))]
        said += [zone for zone in zones if zone_in(zone, None)][:1]
    column.unit_note = " ".join([column.unit_note, *said]).strip()


def _shared_suffix(times: TimeColumns) -> str:
    """Takes off a zone that closes every cell, and that is not the offset of its start."""
    column = times.clock or times.date
    found = _SUFFIX.search(text_of(column.cells[0]))
    if not found or not zone_in(found[0], None) or not (first := column.stamps[0]):
        return ""
    if first.zone_name or not all(text_of(cell).endswith(found[0]) for cell in column.cells):
        return ""
    column.cells = [text_of(cell).removesuffix(found[0]).strip() for cell in column.cells]
    del column.stamps
    return found[0]


def _zone_column(frame: Frame) -> str:
    for column in frame.columns:
        if column.role == "zone" and any("/" in text_of(cell) for cell in column.sample):
            first = column.sample[0]
            others = [row for row, cell in enumerate(column.cells) if cell not in (first, "")]
            column.refuse(others, "is another zone than that of the rows above; give each a file of its own")
            return text_of(first)
    return ""
