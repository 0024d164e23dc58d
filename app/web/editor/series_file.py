"""A file of series that came with a form: what it holds, and which series each of its columns is for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256

from app.formats.series import SeriesTable, read_series, wanted_units
from app.model.checks.wording import shown
from app.model.faults import Fault, InvalidInputError
from app.model.series_import import SeriesOptions
from app.services.bodies import read_body
from app.services.editing import Document
from app.web.editor.form import Form
from app.web.editor.reading_options import NO_FILE, options_of
from app.web.forms import Upload


@dataclass
class SeriesFile:
    form: Form
    system: Document
    known: Sequence[str]
    """The series that a column may be for."""
    table: SeriesTable | None = None
    targets: dict[str, str] = field(default_factory=dict)
    """By the name of each column that is taken."""

    def __post_init__(self) -> None:
        self.form.add("options", options_of(SeriesOptions, without=["columns", "to_unit"]))

    @staticmethod
    def control(column: str) -> str:
        """By its name, since another option may give the file other columns."""
        return f"target.{sha256(column.encode(errors='replace')).hexdigest()[:12]}"

    @property
    def units(self) -> dict[str, str]:
        """By column, the unit in which the case uses it."""
        wanted = wanted_units(self.system)
        return {column: wanted[name] for column, name in self.targets.items() if name in wanted}

    def read(self, files: Sequence[Upload], time_zone: str, meant: str | None, may_add: bool) -> SeriesTable:
        """A file with one column is taken for the series `meant`. Raises `InvalidInputError`."""
        if not files:
            raise InvalidInputError([NO_FILE])
        given = {"time_zone": time_zone} | (self.form.read("options") or {})
        if "missing" in given:
            given["missing"] = [mark.strip() for mark in given["missing"].split(";") if mark.strip()]
        self.table = read_series(files[0].content, files[0].name, read_body(SeriesOptions, given))
        for column, guess in self._guesses(self.table.names, meant, may_add).items():
            typed = self.form.texts.setdefault(self.control(column), guess)
            if name := typed if typed in self.known else typed.strip():
                self.targets[column] = name
        names = list(self.targets.values())
        faults = [
            f"several columns are for {shown(name)}" for name in sorted(set(names)) if names.count(name) > 1
        ]
        if faults or not names:
            faults = faults or ["say which series at least one of the columns is for"]
            raise InvalidInputError(Fault(path="", message=message) for message in faults)
        return self.table

    def _guesses(self, columns: list[str], meant: str | None, may_add: bool) -> dict[str, str]:
        if meant and len(columns) == 1:
            return {columns[0]: meant}
        spelled = {name.casefold(): name for name in self.known}
        matches = {each: each if each in self.known else spelled.get(each.casefold(), "") for each in columns}
        are_new = may_add and not meant and not any(matches.values())
        return {column: column for column in columns} if are_new else matches
