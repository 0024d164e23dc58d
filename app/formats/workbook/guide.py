"""What a workbook says about itself: the read-me sheet, and the notes on its headers."""

from app.formats.workbook.columns import Column, meaning_of
from app.formats.workbook.layout import KINDS, SCENARIOS, layout

TITLE = "A Headrace case"
RULES = {
    "Start": "Change the cells, save the file and upload it, or run: headrace solve FILE.xlsx",
    "Rows": "Each asset has a row and a name. A sheet such as zones.shortage_tiers adds a list to the assets "
    "that it names, in the order of its rows. Sheets and columns that you do not need may be deleted.",
    "Cells": "An empty cell means the default. A header ends in its unit; point at it to see what it means. "
    "Money is in any one currency. Columns that end in _1, _2 and so on are a list: add as many as you need.",
    "Series": "Where a value varies, write the name of a series, and give the series a column in the sheet "
    "series, or in scenarios if it is uncertain.",
    "Your own exports": "Paste one into a sheet whose name starts with series, or for a record of "
    "the past with history. Its units and steps are converted. The sheet reading settles any doubt.",
    "Times": "They are on the clock of the setting time_zone, unless they have an offset such as +01:00.",
    "Notes": "Keep them in a column or sheet called notes, or in a sheet, column or row that starts with #. "
    "Anything else that is not understood is reported, with its cell.",
    "Odd names": 'Put a name in double quotes if it would be taken for something else, as in "2030".',
}
_TAKES = {
    "number": "A number",
    "whole": "A whole number",
    "quantity": "A number or the name of a series",
    "switch": "Yes, no or the name of a series",
    "flag": "Yes or no",
    "presence": "Yes if it has this, even with nothing more filled in",
    "time": "A date and time",
}


def note_on(column: Column) -> str:
    takes = _TAKES.get(column.kind, "")
    if column.choices:
        takes = f"One of: {', '.join(map(str, column.choices))}"
    sentences = [
        column.meaning.replace("`", ""),
        f"{takes}, in {column.unit}." if column.unit else takes and f"{takes}.",
        "One entry of a list." if column.many else "",
        "Required." if column.required else _default(column),
    ]
    return " ".join(filter(None, sentences))


def _default(column: Column) -> str:
    default = column.default
    if default is None or column.kind == "presence":
        return ""
    if isinstance(default, bool):
        default = "yes" if default else "no"
    return f"If empty: {str(default).removesuffix('.0')}."


def kinds_of_uncertainty() -> dict[str, str]:
    """What each means, and which sheets and columns it takes."""
    kinds = {}
    for kind, model in KINDS.items():
        tables = [table for table in layout(kind).descendants() if table.lineage[0].path[1] == "uncertainty"]
        sheets = [
            f"{table.name} ({', '.join(column.name for column in (*table.key_columns(), *table.columns))}"
            f"{', time' if table.covers_horizon else ', step' if table.has_series else ''}, ...)"
            if table.name == SCENARIOS
            else table.name
            for table in tables
            if table.has_sheet
        ]
        first_sentence = meaning_of(model).partition(". ")[0].removesuffix(".").replace("`", "")
        kinds[kind] = f"{first_sentence}. Sheets: {', '.join(sheets)}."
    return kinds
