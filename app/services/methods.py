"""The registry, as clients see it."""

from app.model.options import Options
from app.planning.entries import ANY_UNCERTAINTY
from app.planning.registry import AUTO, AUTO_SUMMARY, METHODS
from app.services.views import MethodInfo


def list_methods() -> list[MethodInfo]:
    shared = Options.model_json_schema() | {"additionalProperties": True}
    auto = MethodInfo(
        name=AUTO, summary=AUTO_SUMMARY, uncertainty=[*ANY_UNCERTAINTY, "recipe"], options_schema=shared
    )
    return [auto] + [
        MethodInfo(
            name=method.name,
            summary=method.summary,
            uncertainty=method.accepted_uncertainty,
            options_schema=method.options.model_json_schema(),
        )
        for method in METHODS.values()
    ]
