"""Reads documents into checked models."""

from pydantic import ValidationError

from app.model.case import Case
from app.model.faults import InvalidInputError, faults_of


def parse_case(document: object) -> Case:
    try:
        return Case.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError(faults_of(error)) from None
