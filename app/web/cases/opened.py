"""A case as a page has it, and the one way in which every form changes it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any
from uuid import UUID

from fastapi import Depends, Request, Response

from app.api.inputs import Service
from app.model.case import Case
from app.model.checks import parse_case
from app.model.checks.wording import printable
from app.model.faults import Fault, InvalidInputError, collected
from app.services import cases
from app.services.backend import Backend
from app.services.editing import Document
from app.services.editing.series import remove_series, series_names, uncertain_series, uses_of_series
from app.services.errors import StaleError
from app.web.cases.links import Links
from app.web.editor.form import Form
from app.web.forms import Form as PostedForm
from app.web.forms import Posted
from app.web.rendering import redirect, render

SHOW_AND_SAVE = ["GET", "POST"]
LONGEST_NAME = 200

Change = Callable[[Document], str]
"""Changes a case's data in place, and says what it did."""


@dataclass
class OpenCase:
    request: Request
    service: Backend
    posted: PostedForm
    info: cases.CaseInfo
    """Of the version that the page was opened on."""

    @cached_property
    def document(self) -> Document:
        return self.draft()

    def draft(self) -> Document:
        """A copy to change."""
        return cases.read_document(self.service.database, self.info)

    @cached_property
    def case(self) -> Case:
        """Its two halves are sound, but may not fit each other."""
        return Case.model_validate(self.document)

    @cached_property
    def faults(self) -> list[Fault]:
        found: list[Fault] = []
        with collected(found):
            parse_case(self.document)
        return found

    @cached_property
    def form(self) -> Form:
        return Form(self.posted.values if self.request.method == "POST" else None)

    @cached_property
    def links(self) -> Links:
        return Links(f"/cases/{self.info.id}", lambda: self.document["system"])

    def show(self, template: str, status: int = 200, **values: Any) -> Response:
        return render(
            self.request, f"cases/{template}.html", status, info=self.info, links=self.links, **values
        )

    def edit(self, template: str, change: Change, back: str, **values: Any) -> Response:
        """Shows the form; or saves what was posted; or shows that again, with what is wrong."""
        status, unused = 200, list[str]()
        if self.form.is_posted:
            document = self.draft()
            try:
                note, unused = change(document), _unused(document)
                for name in unused if self.posted.text("drop_unused") else ():
                    remove_series(document["scenario_set"], name)
                return self._save(document, printable(note), back)
            except InvalidInputError as error:
                self.form.show(error.faults)
                status = 422
            except StaleError:
                status = 409
        values |= {"form": self.form, "back": back, "is_stale": status == 409, "unused": unused}
        return self.show(template, status, **values)

    def _save(self, document: Document, note: str, back: str) -> Response:
        case, then = self._checked(document), self.posted.text("then")
        self.form.require_readable()
        if then == "copy":
            name = f"{self.info.name} ({note[:1].lower()}{note[1:]})"[:LONGEST_NAME]
            made = self.posted.once(
                lambda: cases.check_new_case(name, case, f"{note}, in a copy of {self.info.name}")
            )
            return redirect(
                f"/cases/{made['id']}/run", "The change is saved in a new case, which is ready to run."
            )
        saved = cases.revise_case(self.service.database, self.info.id, self.info.stamp, case, note)
        message = "Nothing was changed." if saved.stamp == self.info.stamp else f"{note}."
        return redirect(f"{self.links.case}/run" if then == "run" else back, message)

    def _checked(self, document: Document) -> Case:
        """A case that the API has left at odds with itself can be mended one fault at a time."""
        try:
            return parse_case(document)
        except InvalidInputError as error:
            if set(error.faults) <= set(self.faults) and self.posted.text("then") != "copy":
                return Case.model_validate(document)
            raise


def _unused(document: Document) -> list[str]:
    """The uncertain series that nothing names, which a case may not have."""
    try:
        used = uses_of_series(Case.model_validate(document).system)
    except ValueError:
        return []
    given = document["scenario_set"]
    if used.keys() - set(series_names(given)):  # a misspelt name, which may well be meant for one of them
        return []
    return [name for name in uncertain_series(given) if name not in used]


def _open(id: UUID, request: Request, service: Service, posted: Posted) -> OpenCase:
    info = cases.read_info(service.database, id)
    if stamp := posted.text("stamp") or request.query_params.get("version"):
        info = cases.read_version(service.database, info, stamp)
    return OpenCase(request, service, posted, info)


Opened = Annotated[OpenCase, Depends(_open)]
