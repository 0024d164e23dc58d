"""Stores that tie in value are told apart by rounding, so the order of the assets must not be the user's."""

from app.model.case import Case


def by_name(case: Case) -> Case:
    assets = {kind: dict(sorted(each.items())) for kind, each in case.system if isinstance(each, dict)}
    return case.model_copy(update={"system": case.system.model_copy(update=assets)})
