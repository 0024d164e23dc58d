"""Reads documents into checked models."""

from typing import TypeVar

from pydantic import BaseModel, ValidationError

from app.model.case import Case
from app.model.faults import InvalidInputError, faults_of
from app.model.scenario_set import ScenarioSet
from app.model.system import System

M = TypeVar("M", bound=BaseModel)


def _parse(model: type[M], document: object) -> M:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError(faults_of(error)) from None


def parse_case(document: object) -> Case:
    return _parse(Case, document)


def parse_system(document: object) -> System:
    return _parse(System, document)


def parse_scenario_set(document: object) -> ScenarioSet:
    return _parse(ScenarioSet, document)
