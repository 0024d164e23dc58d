"""The files of a case in sheets, and of the template."""

from dataclasses import replace
from typing import Literal

from app.formats.workbook.drafts import Draft, drafts_of, empty_draft, history_draft
from app.formats.workbook.layout import UNCERTAINTY, layout
from app.formats.workbook.options import READING
from app.formats.workbook.to_csv import csv_files, read_me_file, zipped
from app.formats.workbook.to_xlsx import workbook_bytes
from app.model.case import Case

SheetsFormat = Literal["xlsx", "zip"]


def sheets_bytes(case: Case, format: SheetsFormat, *, as_template: bool = False) -> bytes:
    if format == "xlsx":
        return workbook_bytes(_sheets(case, as_template))
    return zipped(sheet_files(case, as_template=as_template))


def sheet_files(case: Case, *, as_template: bool = False) -> dict[str, bytes]:
    drafts = _sheets(case, as_template)
    files = csv_files(drafts, with_unused=as_template)
    return {"README.md": read_me_file(drafts), **files} if as_template else files


def _sheets(case: Case, as_template: bool) -> list[Draft]:
    return _template_sheets(case) if as_template else [draft for draft in drafts_of(case) if draft.rows]


def _template_sheets(example: Case) -> list[Draft]:
    """The example's sheets, then those of every other asset, and what a recipe needs to draw on a record."""
    settings, *drafts = drafts_of(example)
    recipe = layout("recipe")
    sources = next(table for table in recipe.children if table.path == (*UNCERTAINTY, "sources"))
    empty = sorted((draft for draft in drafts if not draft.rows), key=lambda draft: "." in draft.name)
    first_child = next(place for place, draft in enumerate(empty) if "." in draft.name)
    empty[first_child:first_child] = [empty_draft(sources), history_draft(), empty_draft(READING)]
    return [replace(settings, columns=recipe.columns), *(draft for draft in drafts if draft.rows), *empty]
