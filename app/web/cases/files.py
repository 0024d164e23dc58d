"""A whole case as files: uploading one, and downloading it."""

import re
from typing import Literal
from uuid import UUID

from fastapi import Request, Response

from app.api.downloads import attachment
from app.api.inputs import Service
from app.formats.imported import ImportedCase, PlacedFault, ReadOptions
from app.model.faults import Fault, InvalidInputError
from app.services import cases
from app.services.bodies import read_body
from app.services.exports import check_export
from app.services.imports import case_file, import_case
from app.web.cases.kinds import KINDS
from app.web.cases.opened import LONGEST_NAME, SHOW_AND_SAVE, Opened
from app.web.cases.pictures.canvas import Canvas
from app.web.cases.pictures.words import describe_steps, describe_uncertainty
from app.web.editor.form import Form
from app.web.editor.reading_options import NO_FILE, options_of
from app.web.forms import Posted, Upload
from app.web.rendering import redirect, render
from app.web.routing import page_router

router = page_router("/cases")


@router.api_route("/upload", methods=SHOW_AND_SAVE)
def upload(request: Request, service: Service, posted: Posted, case: UUID | None = None) -> Response:
    """Tells what it understood, and stores it only when asked to. With `case`, as a new version of that."""
    info = cases.read_info(service.database, case) if case else None
    form = Form(posted.values if request.method == "POST" else None)
    form.add("options", options_of(ReadOptions))
    files, found, faults = posted.files("files"), None, list[Fault]()
    name, is_saving = posted.text("name"), bool(posted.text("then"))
    if form.is_posted:
        try:
            if not files:
                raise InvalidInputError([NO_FILE])
            options = read_body(ReadOptions, form.read("options") or {})
            found = import_case(_by_name(files), service.settings, options)
            source = f"Uploaded from {_stem(files)}" if len(files) > 1 else f"Uploaded from {files[0].name}"
            name = name or (found.case.system.name or _stem(files))[:LONGEST_NAME]
            if is_saving and info:
                cases.revise_case(service.database, info.id, posted.text("stamp"), found.case, source)
                return redirect(f"/cases/{info.id}", "The upload is the case's new version.")
            if is_saving:
                made = posted.once(lambda: cases.check_new_case(name, found.case, source))
                return redirect(f"/cases/{made['id']}", "The case is made, and ready to run.")
        except InvalidInputError as error:
            faults = error.faults
    return render(
        request,
        "cases/upload.html",
        422 if faults and is_saving else 200,
        info=info,
        stamp=posted.text("stamp") or (info and info.stamp),
        form=form,
        name=name,
        found=found,
        outline=found and _outline(found),
        placed=[fault for fault in faults if isinstance(fault, PlacedFault)],
        others=[fault for fault in faults if not isinstance(fault, PlacedFault)],
    )


@router.get("/{id}/download")
def download(opened: Opened, format: Literal["xlsx", "zip", "json", "yaml"] = "xlsx") -> Response:
    return attachment(case_file(opened.case, format), f"{opened.info.name}.{format}")


@router.post("/{id}/mps")
def write_mps(opened: Opened) -> Response:
    database, settings = opened.service.database, opened.service.settings
    job = opened.posted.once(lambda: check_export(database, opened.info.pins).if_there_is_room(settings))
    return redirect(f"/jobs/{job['id']}")


def _by_name(files: list[Upload]) -> dict[str, bytes]:
    named = {file.name: file.content for file in files}
    if len(named) < len(files):
        raise InvalidInputError([Fault(path="", message="two of the files have the same name")])
    return named


def _stem(files: list[Upload]) -> str:
    """The name of the file, or of the folder."""
    first = files[0].name
    stem = first.partition("/")[0] if "/" in first else first.rpartition(".")[0] if len(files) == 1 else ""
    return re.sub(r"[\x00-\x1f\x7f]", "", stem) or "My files"


def _outline(found: ImportedCase) -> dict[str, object]:
    system, canvas = found.case.system, Canvas(found.case)
    return {
        "counts": [(kind, count) for key, kind in KINDS.items() if (count := len(getattr(system, key)))],
        "horizon": found.case.scenario_set.horizon,
        "steps": describe_steps(canvas.timeline),
        "uncertainty": describe_uncertainty(canvas),
    }
