"""A request's body as a model, or as the list of its faults."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from app.model.faults import Fault, InvalidInputError, faults_of

Body = TypeVar("Body", bound=BaseModel)


def fields_of(document: object) -> dict[str, Any]:
    if not isinstance(document, dict):
        raise InvalidInputError([Fault(path="", message="must be a JSON object")])
    return document


def read_body(model: type[Body], document: object) -> Body:
    try:
        return model.model_validate(fields_of(document))
    except ValidationError as error:
        raise InvalidInputError(faults_of(error)) from None
