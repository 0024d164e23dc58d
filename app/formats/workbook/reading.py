"""From the grids of a workbook, or of CSV files, to a checked case."""

from collections.abc import Mapping, Sequence

from app.formats.imported import ImportedCase, ReadOptions
from app.formats.sheets import Allowance, Grid, read_grids
from app.formats.workbook.entries import Entry
from app.formats.workbook.findings import UNREAD, Findings
from app.formats.workbook.horizon import settle_horizon
from app.formats.workbook.initial import move_state_from_assets
from app.formats.workbook.layout import SETTINGS, UNCERTAINTY, Table, layout, scenario_headers
from app.formats.workbook.locating import located
from app.formats.workbook.names import folded
from app.formats.workbook.options import READING, Options
from app.formats.workbook.points import Pointer
from app.formats.workbook.references import note_idle_assets, respell_assets
from app.formats.workbook.rows import RowReader, vocabulary_of
from app.formats.workbook.settings import find_settings
from app.formats.workbook.sheet import Sheet, filled_rows, find_table
from app.formats.workbook.sorting import named_by_file, sort_grids, without_prefix
from app.formats.workbook.timed import add_series
from app.formats.workbook.values import numbers_of
from app.model.checks import parse_case
from app.model.checks.documents import FORMAT_VERSION
from app.model.checks.wording import listed, shown
from app.model.faults import Fault, InvalidInputError, collected


def read_tables(files: Mapping[str, bytes], options: ReadOptions) -> ImportedCase:
    """Raises `InvalidInputError` with every fault, each at its cell."""
    allowance, faults, grids = Allowance(), list[Fault](), list[Grid]()
    for name, data in files.items():
        with collected(faults):
            grids += read_grids(data, name, encoding=options.encoding, allowance=allowance)
    if faults:
        raise InvalidInputError(faults)
    return _read(named_by_file(without_prefix(grids)), options)


def _read(grids: Sequence[Grid], given: ReadOptions) -> ImportedCase:
    found, options = Findings(), Options(given)
    settings, kind = find_settings(_settings_grid(grids), found)
    root = Entry(layout(kind), settings, [settings.value_column or 0], {"system": {}, "scenario_set": {}})
    sheets = sort_grids(grids, root.table, found)
    if grid := sheets.tables.get(READING.name):
        options.read(grid, [each.name for each in grids], found)
    _read_settings(root, options, found)
    scenarios = None
    for table in root.table.descendants():
        if table.has_sheet and (grid := sheets.tables.get(table.name)):
            scenarios = _read_table(table, grid, root, options, found) or scenarios
    root.gather(found)
    calendar = settle_horizon(root, options.of(settings.grid), found)
    respell_assets(root, found)
    note_idle_assets(root, found)
    add_series(root, sheets, scenarios, calendar, options, found)
    move_state_from_assets(root.data)
    try:
        case = parse_case(root.data)
    except InvalidInputError as error:
        raise InvalidInputError([*found.all_faults(), *located(error.faults, root)]) from None
    if found.faults:
        raise InvalidInputError(found.all_faults())
    is_workbook = any(grid.is_sheet for grid in grids)
    return ImportedCase(
        case, "workbook" if is_workbook else "csv", found.sheets, [*dict.fromkeys(found.notes)]
    )


def _settings_grid(grids: Sequence[Grid]) -> Grid:
    for grid in grids:
        if folded(grid.name) == SETTINGS and next(filled_rows(grid), None) is not None:
            return grid
    names = listed([shown(grid.name) for grid in grids[:8]] or ["nothing"])
    message = f"a case needs a sheet or file of {SETTINGS}, but this has {names}; start from the template"
    raise InvalidInputError([Fault(path="", message=message)])


def _read_settings(root: Entry, options: Options, found: Findings) -> None:
    sheet = root.sheet
    sheet.rows = root.rows
    numbers = numbers_of(sheet, options.of(sheet.grid).decimal, found)
    RowReader(root.table, sheet, numbers, found).fill(root, root.rows[0])
    _report(sheet, SETTINGS, found)
    version = root.data.get("format_version")
    if (
        isinstance(version, int) and version > FORMAT_VERSION
    ):  # its sheets follow rules that are not known here
        try:
            parse_case({"format_version": version})
        except InvalidInputError as error:
            raise InvalidInputError(located(error.faults, root)) from None


def _read_table(table: Table, grid: Grid, root: Entry, options: Options, found: Findings) -> Pointer | None:
    """For the scenarios, gives what their series are read with."""
    not_series = scenario_headers() if table.has_series else None
    sheet = find_table(grid.unmerged(), vocabulary_of(table), found, not_series)
    if sheet and not sheet.rows:
        return None
    if sheet:
        numbers = numbers_of(sheet, options.of(grid).decimal, found)
        if RowReader(table, sheet, numbers, found).read_into(root):
            _report(sheet, table.name, found)
            return Pointer(sheet, numbers, found) if table.has_series else None
    _give_up(table, root)
    return None


def _give_up(table: Table, root: Entry) -> None:
    """So that the checks do not report as missing what the sheet may hold."""
    while table.parent and table.parent is not root.table and not table.parent.has_sheet:
        table = table.parent
    for _, entry in root.walk():
        if entry.table is table.parent and (entry is root or table.lineage[0].path[:2] == UNCERTAINTY):
            entry.put(table.path, UNREAD)


def _report(sheet: Sheet, name: str, found: Findings) -> None:
    filled = [slot.name for slot in sheet.slots if any(sheet.cell(row, slot) != "" for row in sheet.rows)]
    found.read_as(sheet.grid, name, len(filled if name == SETTINGS else sheet.rows), [*filled, *sheet.series])
