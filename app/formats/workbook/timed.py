"""Adds to a case's entries all that varies in time: its series, those of its outcomes, and its records."""

from dataclasses import dataclass

from app.formats.series import wanted_units
from app.formats.workbook.converting import Converter
from app.formats.workbook.entries import Entry
from app.formats.workbook.findings import UNREAD, Findings, Place, advice
from app.formats.workbook.layout import HISTORY, SERIES
from app.formats.workbook.names import Spellings, folded
from app.formats.workbook.options import Options
from app.formats.workbook.paths import add_paths
from app.formats.workbook.points import Calendar, Pointer
from app.formats.workbook.records import read_record
from app.formats.workbook.references import respell_series, series_named
from app.formats.workbook.series_sheets import Read, SeriesReader
from app.formats.workbook.sheet import Slot, data_rows
from app.formats.workbook.sorting import Sorted
from app.model.checks.wording import shown

_OWN, _RECORD = ("scenario_set", SERIES), (HISTORY, SERIES)


def add_series(
    root: Entry,
    sheets: Sorted,
    pointer: Pointer | None,
    calendar: Calendar | None,
    options: Options,
    found: Findings,
) -> None:
    """`pointer` is that of the scenarios sheet."""
    converter = Converter(Spellings(series_named(root)), wanted_units(root.data), found)
    adder = _Adder(SeriesReader(calendar, converter, found), sheets, options, found)
    adder.add_own(root)
    for _, entry in root.walk():
        if entry.table.has_history:
            adder.add_record(entry)
        elif entry.table.has_series and entry is not root and pointer:
            read = adder.reader.of_rows(pointer, entry.rows, options.of(pointer.sheet.grid), is_outcome=True)
            _put(entry, (SERIES,), read)
    adder.report_idle_records()
    add_paths(root, sheets.paths, adder.reader, options)
    entries = [entry for _, entry in root.walk()]
    names = Spellings([name for entry in entries for name in _series_of(entry)])
    respell_series(root, names.names, found)
    own = root.get(_OWN)
    if own is not UNREAD and not all(map(names.find, converter.used.names)):
        # The case will be refused. With these in it, the fault can say which was meant.
        root.put(_OWN, dict.fromkeys(converter.left_out, UNREAD) | (own or {}))


def _series_of(entry: Entry) -> list[str]:
    names = [name for places in entry.series.values() for name in places]
    if entry.table.has_history:
        drawn = entry.get(("parameters", SERIES))
        names += [*(drawn if isinstance(drawn, list) else []), entry.get((SERIES,))]
    return [name for name in names if isinstance(name, str)]


def _put(entry: Entry, path: tuple[str, ...], read: Read) -> None:
    if read:
        entry.put(path, {name: values for name, (values, _) in read.items()})
        entry.series[path] = {name: place for name, (_, place) in read.items()}


@dataclass
class _Adder:
    reader: SeriesReader
    sheets: Sorted
    options: Options
    found: Findings
    records_used: frozenset[str] = frozenset()

    def add_own(self, root: Entry) -> None:
        own: Read = {}
        is_whole = True
        for grid in self.sheets.series:
            read = self.reader.of_grid(grid, self.options.of(grid))
            is_whole &= read is not None
            for name, (values, place) in (read or {}).items():
                if (first := own.setdefault(name, (values, place))[1]) is not place:
                    self.found.fault(place.header, f"is also in the sheet {shown(first.header.grid.name)}")
            self.found.read_as(grid, SERIES, data_rows(grid), read or ())
        _put(root, _OWN, own)
        if not is_whole:
            root.put(_OWN, UNREAD)

    def add_record(self, source: Entry) -> None:
        given, kind = source.get((HISTORY,)), source.get(("kind",))
        if given is None and not (
            kind == "resampled" or (kind == "autoregressive" and "parameters" not in source.data)
        ):
            return
        given = dict(given or {})
        name = given.pop(SERIES, HISTORY)
        source.put((HISTORY,), UNREAD)
        if name is UNREAD:
            return
        key = folded(name.removesuffix(".csv"))
        self.records_used |= {key}
        if not (grid := self.sheets.history.get(key)):
            meant = self.found.closest(name, [grid.name for grid in self.sheets.history.values()])
            hint = advice(meant, f"a record needs a sheet whose name starts with {HISTORY}")
            at = source.place(Slot(source.table.columns[-1]))
            self.found.fault(at, f"there is no sheet {shown(name)} with a record in it; {hint}")
            return
        if not (calendar := self.reader.calendar) or UNREAD in given.values():
            return
        if record := read_record(grid, given, calendar.zone, self.options.of(grid), self.reader.converter):
            source.data[HISTORY], source.series[_RECORD] = record
            self.found.read_as(grid, HISTORY, data_rows(grid), record[1])

    def report_idle_records(self) -> None:
        for key, grid in self.sheets.history.items():
            if key not in self.records_used:
                message = (
                    "is the record of no source; name it in the sheet sources, with a recipe as uncertainty"
                )
                self.found.fault(Place(grid), message)
