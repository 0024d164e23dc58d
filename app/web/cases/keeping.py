"""A case as a whole: its versions and copies, its name, and its end."""

from fastapi import Response

from app.model.faults import InvalidInputError
from app.services import cases
from app.web.cases.opened import LONGEST_NAME, SHOW_AND_SAVE, Opened
from app.web.rendering import redirect
from app.web.routing import page_router

router = page_router("/cases/{id}")


@router.get("/versions")
def versions(opened: Opened) -> Response:
    return opened.show("versions", versions=cases.list_versions(opened.service.database, opened.info))


@router.post("/restore")
def restore(opened: Opened) -> Response:
    """As a new version, so nothing is lost."""
    database = opened.service.database
    old = cases.read_version(database, opened.info, opened.posted.text("restored"))
    number = [each.stamp for each in cases.list_versions(database, opened.info)][::-1].index(old.stamp) + 1
    note = f"Went back to version {number}"
    cases.revise_case(database, opened.info.id, opened.info.stamp, cases.load_case(database, old), note)
    return redirect(f"{opened.links.case}/versions", f"{note}.")


@router.api_route("/copy", methods=SHOW_AND_SAVE)
def copy(opened: Opened) -> Response:
    info, name = opened.info, opened.posted.text("name")
    if not opened.form.is_posted:
        return opened.show("copy", name=f"{info.name} (copy)"[:LONGEST_NAME], faults=[])
    try:
        case = cases.load_case(opened.service.database, info)
        made = opened.posted.once(lambda: cases.check_new_case(name, case, f"Copied from {info.name}"))
    except InvalidInputError as error:
        return opened.show("copy", 422, name=name, faults=error.faults)
    return redirect(f"/cases/{made['id']}/assets", "This is the copy. Change what you like, then run it.")


@router.post("/rename")
def rename(opened: Opened) -> Response:
    cases.rename_case(opened.service.database, opened.info.id, opened.posted.text("name"))
    return redirect(f"{opened.links.case}/settings", "The case has its new name.")


@router.post("/delete")
def delete(opened: Opened) -> Response:
    cases.delete_case(opened.service.database, opened.info.id)
    return redirect("/cases", f"Deleted the case {opened.info.name}.")
