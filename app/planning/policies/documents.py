"""Reads a policy that was exported, or written by hand."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from app.model.base import Input, Name
from app.model.checks import parse_case
from app.model.checks.report import Report, Spot
from app.model.checks.salvage import read
from app.model.checks.schema import Shape
from app.model.checks.wording import shown
from app.model.faults import Fault, InvalidInputError
from app.model.policy import LEARNED_BY, Policy, Rule
from app.planning.registry import request_faults


class _Unchecked(Input):
    """A policy whose case is left to the checks on cases."""

    format_version: Literal[1]
    method: Name
    options: dict[str, Any]
    case: Any
    rule: Rule


_SHAPE = Shape(_Unchecked)


def parse_policy(document: object) -> Policy:
    """Raises `InvalidInputError` with every fault of the policy."""
    at = Spot(Report())
    parts: _Unchecked = read(at, _SHAPE, document)
    faults = list(at.report.faults())
    if isinstance(document, Mapping) and "case" in document:
        try:
            case = parse_case(document["case"])
        except InvalidInputError as error:
            faults += error.under("case").faults
    if faults:
        raise InvalidInputError(faults)
    policy = Policy(format_version=1, method=parts.method, options=parts.options, case=case, rule=parts.rule)
    if faults := list(_faults(policy)):
        raise InvalidInputError(faults)
    return policy


def _faults(policy: Policy) -> Iterator[Fault]:
    kind, method = policy.rule.kind, LEARNED_BY[policy.rule.kind]
    if policy.method != method:
        message = f"must be '{method}' for a rule of the kind '{kind}', but is {shown(policy.method)}"
        yield Fault(path="method", message=message)
    yield from request_faults(method, policy.options)
    yield from policy.rule.faults(policy.case, policy.case)
