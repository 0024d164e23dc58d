"""People's own files, read into a case or into series; and a case as such files. Nothing here is stored."""

import math
from collections.abc import Mapping
from datetime import datetime
from uuid import UUID

from app.examples import template_document
from app.formats import case_bytes
from app.formats.case_bytes import CaseFormat
from app.formats.document import decode_document
from app.formats.imported import ImportedCase, ReadOptions, SheetRead, SourceFormat
from app.formats.series import read_series
from app.formats.series.zones import moment
from app.formats.workbook.writing import SheetsFormat, sheets_bytes
from app.model.case import Case
from app.model.checks import parse_case, parse_scenario_set
from app.model.faults import InvalidInputError
from app.model.output import Output
from app.model.recipe import History
from app.model.scenario_set import Horizon
from app.model.series_import import SeriesOptions, SeriesReport
from app.model.timeline import Timeline
from app.services import jobs
from app.services.limits import check_model
from app.services.settings import Settings
from app.store.database import Database


class CaseImport(Output):
    format: SourceFormat
    """What the files were taken for."""
    sheets: list[SheetRead]
    notes: list[str]
    """What was assumed, converted, filled or left out."""
    case: Case


class SeriesImport(Output):
    report: SeriesReport
    starts: list[datetime]
    """Of the steps."""
    series: dict[str, list[float | list[float] | None]]
    """An entry for each step: a number, one for each load block, or null for a missing value."""


class HistoryImport(Output):
    report: SeriesReport
    history: History
    """As a recipe's source takes it."""


def import_case(
    files: Mapping[str, bytes], settings: Settings, options: ReadOptions | None = None
) -> ImportedCase:
    """`files`, by name, are one file of any format, or the tables of a folder."""
    imported = case_bytes.import_case(files, options)
    check_model(imported.case, settings)
    return imported


def import_series(
    data: bytes, file_name: str, options: SeriesOptions, horizon: Horizon | None = None
) -> SeriesImport:
    """On the horizon's steps if there is one, and else on the file's own."""
    if horizon is None:
        table = read_series(data, file_name, options)
        columns = [
            [None if math.isnan(value) else value for value in each]
            for each in table.record.values.T.tolist()
        ]
        starts = [moment(edge) for edge in table.record.axis.edges[:-1]]
        return SeriesImport(
            report=table.report, starts=starts, series=dict(zip(table.names, columns, strict=True))
        )
    table = read_series(
        data, file_name, options.model_copy(update={"time_zone": options.time_zone or horizon.time_zone})
    )
    fitted = {
        "report": table.report,
        "starts": Timeline.of(horizon).step_starts(),
        "series": table.on_steps(horizon),
    }
    return SeriesImport.model_validate(fitted)


def import_history(data: bytes, file_name: str, options: SeriesOptions) -> HistoryImport:
    table = read_series(data, file_name, options)
    return HistoryImport(report=table.report, history=table.history())


def parse_horizon(text: bytes) -> Horizon:
    try:
        return parse_scenario_set({"horizon": decode_document(text, allow_nan=True)}).horizon
    except InvalidInputError as error:
        raise (error if error.faults[0].path.startswith("horizon") else error.under("horizon")) from None


def case_file(case: Case, format: CaseFormat) -> bytes:
    return case_bytes.case_bytes(case, format)


def job_case_file(database: Database, job_id: UUID, format: CaseFormat) -> bytes:
    return case_file(Case.model_validate_json(jobs.read_case(database, job_id)), format)


def template_file(format: SheetsFormat) -> bytes:
    return sheets_bytes(parse_case(template_document()), format, as_template=True)
