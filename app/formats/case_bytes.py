"""A case from the bytes of its files, and back, in any format. The browser, the API and the CLI all use it.

The code for sheets is slow to import, so a case in JSON or YAML does not wait for it.
"""

from collections.abc import Mapping
from typing import Literal

from app.formats.document import Syntax, parse_text, syntax_of
from app.formats.imported import ImportedCase, ReadOptions
from app.formats.json_text import dump_json
from app.formats.pglib import import_pglib, is_pglib
from app.formats.sheets import TABLE_SUFFIXES, decode, is_tabular
from app.formats.sheets.grid import stem
from app.formats.sheets.text import is_binary
from app.formats.yaml_text import dump_yaml
from app.model.case import Case
from app.model.checks import parse_case
from app.model.checks.schema import Shape
from app.model.faults import Fault, InvalidInputError

CaseFormat = Literal["json", "yaml", "xlsx", "zip"]

_DELIMITED = (".csv", ".tsv")


def import_case(files: Mapping[str, bytes], options: ReadOptions | None = None) -> ImportedCase:
    """`files`, by name, are one file of any format, or the tables of a folder."""
    options = options or ReadOptions()
    if len(files) == 1:
        [(name, data)] = files.items()
        if not is_tabular(data) and not name.lower().endswith(_DELIMITED):
            return _from_text(data, syntax_of(name), options)
    else:
        files = {name: data for name, data in files.items() if is_table_name(name)}
    from app.formats.workbook.reading import read_tables

    return read_tables(files, options)


def is_table_name(name: str) -> bool:
    """Hidden files, and those with which a spreadsheet locks an open one, are no tables."""
    return name.lower().endswith(TABLE_SUFFIXES) and not stem(name).startswith((".", "~$"))


def _from_text(data: bytes, syntax: Syntax | None, options: ReadOptions) -> ImportedCase:
    text, _, note = decode(data, options.encoding)
    if is_binary(text):
        message = "this is not a case: give an Excel workbook, CSV files or a zip of them, JSON or YAML"
        raise InvalidInputError([Fault(path="", message=message)])
    document, syntax = parse_text(text, syntax)
    notes = [note] if note else []
    if is_pglib(document):
        case, assumed = import_pglib(document)
        return ImportedCase(case, "pglib", notes=notes + assumed)
    try:
        return ImportedCase(parse_case(document), syntax, notes=notes)
    except InvalidInputError:
        from app.formats.spelling import note_on, respelled

        changes: dict[str, str] = {}
        document = respelled(document, Shape(Case), changes)
        if not changes:
            raise
    return ImportedCase(parse_case(document), syntax, notes=notes + note_on(changes))


def case_bytes(case: Case, format: CaseFormat) -> bytes:
    if format == "json" or format == "yaml":
        return document_bytes(case.document(), format)
    from app.formats.workbook.writing import sheets_bytes

    return sheets_bytes(case, format)


def document_bytes(document: object, syntax: Syntax) -> bytes:
    return (dump_yaml(document) if syntax == "yaml" else dump_json(document) + "\n").encode()
