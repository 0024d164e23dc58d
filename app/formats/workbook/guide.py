"""What a workbook says about itself: the read-me sheet, and the notes on its headers."""

from collections.abc import Mapping

from app.formats.workbook.columns import Column, meaning_of
from app.formats.workbook.drafts import empty_draft
from app.formats.workbook.layout import KINDS, SCENARIOS, layout
from app.model.system import STORE_KINDS

TITLE = "A Headrace case"
SHEETS = "The sheets"
RULES = {
    "Start": "Change the cells, save, and upload the case, or run: headrace solve FILE",
    "Rows": "Each asset has a row and a name. A sheet such as zones.shortage_tiers adds a list to the assets "
    "that it names, in the order of its rows. Sheets and columns that you do not need may be deleted.",
    "Cells": "An empty cell means the default. A header ends in its unit; in Excel, its note says more. "
    "Money is in any one currency. Columns that end in _1, _2 and so on are a list: add as many as you need.",
    "Series": "Where a value varies, write the name of a series, and give the series a column in the sheet "
    "series, or in scenarios if it is uncertain.",
    "Scenarios": "The setting uncertainty says how they are given; see below. A fan may have a sheet like "
    "'scenarios inflow' for each uncertain series, with the time and a column for each path.",
    "Your own exports": "Paste one into a sheet whose name starts with series, or for a record of "
    "the past with history. Its units and steps are converted. The sheet reading settles any doubt.",
    "Times": "They are on the clock of the setting time_zone, unless they have an offset such as +01:00.",
    "Notes": "Keep them in a column or sheet called notes, or in a sheet, column or row that starts with #. "
    "Anything else that is not understood is reported, with its cell.",
    "Odd names": 'Put a name in double quotes if it would be taken for something else, as in "2030".',
}
# Where a model's own words take for granted what the sheet is.
_LEADS = {
    "scenarios": "What may happen: a row for each outcome, or step of one, and a column for each series.",
    "sources": "For a recipe: the models that its paths are drawn from, such as one fitted to a history.",
    "fuels": "What thermal units burn, with its price and its CO2.",
    "thermal_units": "A unit that burns fuel.",
    "min_zones": "Levels under which storage has a price.",
    "flood_limits": "Levels over which storage has a price.",
    "final_value": "What is left at the end is worth this, in tranches from the bottom up.",
    "losses": "The share of a line's flow that is lost, in tranches.",
    "reverse_losses": "The losses the other way.",
    "buy": "The tiers in which power may be bought.",
    "sell": "The tiers in which power may be sold.",
    "levels": "A committed unit's output levels.",
    "cuts": "The cost of the time after the horizon, as the highest of these cuts.",
    **{f"cuts.{kind}": "What each cut makes their final storage worth." for kind in STORE_KINDS},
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


def read_me(meanings: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Its lines, by heading and label. `meanings` are those of the sheets."""
    sheets = {
        name: f"{_LEADS.get(name) or _LEADS.get(name.rpartition('.')[2], '')} {meaning}".replace(
            "`", ""
        ).strip()
        for name, meaning in meanings.items()
    }
    return {"How it works": RULES, SHEETS: sheets, "Kinds of uncertainty": _kinds_of_uncertainty()}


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


def _kinds_of_uncertainty() -> dict[str, str]:
    """What each means, and which sheets and columns it takes."""
    kinds = {}
    for kind, model in KINDS.items():
        tables = [table for table in layout(kind).descendants() if table.lineage[0].path[1] == "uncertainty"]
        columns = (
            column.name
            for table in tables
            if table.name == SCENARIOS
            for column in empty_draft(table).columns
        )
        sheets = ", ".join(table.name for table in tables if table.has_sheet)
        heads = ", ".join(dict.fromkeys(columns))
        first_sentence = meaning_of(model).partition(". ")[0].removesuffix(".").replace("`", "")
        kinds[kind] = f"{first_sentence}. Sheets: {sheets}. The columns of scenarios: {heads}."
    return kinds
