"""What the form for running a case offers, and the request that its entries make."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from app.model.case import Case
from app.model.faults import Fault
from app.model.options import Options
from app.planning.auto import choose
from app.planning.entries import Method
from app.planning.registry import METHODS
from app.planning.size import Size
from app.reports.wording import sentence
from app.services.job_titles import NAME_LABEL
from app.services.views import Job
from app.web.cases.kinds import KINDS as ASSETS
from app.web.editor.labels import label_of
from app.web.jobs.options import Option, options_of

SHARED = options_of(Options)
PRIORITY = Option(
    "priority", frozenset({"integer"}), (), 0, "Of the jobs that wait, the highest starts first."
)
# Fields of the request that belong to the method chosen, and so appear once for each that takes them.
BY_METHOD = ("policy_id", "warm_start_job_id")
KINDS = {
    "none": "a case with no uncertainty",
    "fan": "a fan of scenarios",
    "tree": "a tree of scenarios",
    "memory_loss": "a tree with memory loss",
    "independent": "outcomes drawn stage by stage",
    "markov": "a Markov chain",
    "two_stage": "scenarios that are revealed all at once",
    "recipe": "a recipe for scenarios",
    "demand_set": "a set of demands",
}
_FIELD = re.compile(rf"^system\.({'|'.join(ASSETS)})\.(.+?)\.(\w+)(?= )")
_KIND = re.compile(r"uncertainty of the kind '(\w+)'")


@dataclass(frozen=True)
class Offer:
    method: Method
    refusal: str | None
    reason: str | None
    """Why it is the one recommended."""

    @property
    def options(self) -> list[Option]:
        return [option for key, option in options_of(self.method.options).items() if key not in SHARED]


def offers(case: Case, *, has_policies: bool) -> list[Offer]:
    """The choice of `auto` first, and last those that give no plan."""
    size = Size.of(case)
    chosen, reason = choose(METHODS, case, size, {}, None)

    def refusal(method: Method) -> str | None:
        if refused := method.refusal(case, size):
            return sentence(_KIND.sub(_plain_kind, refused.replace(f"{method.name} ", "it ", 1)))
        if method.takes_policy == "always" and not has_policies:
            return "It follows the policy that an earlier job learned, and there is none yet."
        return None

    found = [Offer(each, refusal(each), reason if each.name == chosen else None) for each in METHODS.values()]
    return sorted(found, key=lambda offer: (offer.reason is None, not offer.method.plans))


def _plain_kind(found: re.Match[str]) -> str:
    return KINDS.get(found[1], found[0])


def _plain_field(found: re.Match[str]) -> str:
    return f"“{label_of(found[3])[0]}” of the {ASSETS[found[1]].noun} {found[2]}"


def field_name(method: str, key: str) -> str:
    return key if key in SHARED else f"{method}.{key}"


def first_entries(like: Job | None) -> dict[str, str]:
    """Boxes are ticked as by default, and all else is as in the job, if there is one."""
    entries = {
        field_name(method.name, key): "true"
        for method in METHODS.values()
        for key, option in options_of(method.options).items()
        if option.default is True
    }
    if like is None or like.method not in METHODS:
        return entries
    for key, option in options_of(METHODS[like.method].options).items():
        if key in like.options:
            entries[field_name(like.method, key)] = option.text(like.options[key])
    return entries | {
        "method": like.method,
        "name": like.labels.get(NAME_LABEL, ""),
        "priority": str(like.priority or ""),
        "final_values_from": str(like.final_values_from or ""),
        field_name(like.method, "policy_id"): str(like.policy_id or ""),
    }


def read_entries(entries: Mapping[str, str]) -> tuple[dict[str, Any], list[Fault]]:
    """As the body of `POST /v1/jobs`, without its case. An entry that cannot be read is left out."""
    method, faults = entries.get("method", ""), []

    def read(option: Option, name: str, path: str) -> object:
        try:
            return option.read(entries.get(name, ""))
        except ValueError as error:
            faults.append(Fault(path=path, message=str(error)))
            return None

    known = options_of(METHODS[method].options) if method in METHODS else SHARED
    options = {key: read(option, field_name(method, key), f"options.{key}") for key, option in known.items()}
    request = {key: entries.get(field_name(method, key)) or None for key in BY_METHOD} | {
        "method": method,
        "options": _given(options),
        "priority": read(PRIORITY, "priority", "priority"),
        "labels": _given({NAME_LABEL: entries.get("name") or None}),
        "final_values_from": entries.get("final_values_from") or None,
    }
    return _given(request), faults


def placed(faults: Iterable[Fault], method: str) -> tuple[dict[str, str], list[Fault]]:
    """By field, and then those that belong to none."""
    known = options_of(METHODS[method].options) if method in METHODS else SHARED
    fields = {f"options.{key}": field_name(method, key) for key in known}
    fields |= {key: field_name(method, key) for key in BY_METHOD}
    fields |= {"priority": "priority", "final_values_from": "final_values_from"}
    beside: dict[str, str] = {}
    others = []
    for fault in faults:
        if fault.path.startswith("labels"):
            beside["name"] = "Must be one line of at most 200 characters."
        elif (name := fields.get(fault.path)) and name not in beside:
            beside[name] = sentence(
                _FIELD.sub(_plain_field, fault.message).replace("Input should be", "must be")
            )
        else:
            others.append(fault)
    return beside, others


def _given(values: Mapping[str, object]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
