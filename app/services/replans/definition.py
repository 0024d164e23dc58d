"""From a request to a replan that can roll, or to the list of all that is wrong with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from app.model.case import Case
from app.model.checks.wording import listed, shown
from app.model.faults import Fault, InvalidInputError, collected, field_path
from app.model.state import State
from app.planning import start_prices
from app.planning.registry import admit
from app.planning.replanning.refusals import rolling_faults
from app.planning.replanning.series import path_counts
from app.services.bodies import fields_of, read_body
from app.services.documents import to_json
from app.services.limits import check_model
from app.services.replans.schedule import schedule_faults
from app.services.replans.views import Terms
from app.services.settings import Settings
from app.services.sources import inline_case
from app.store import replans

VALUE_WATER = ("sddp", "stabilized-dual")
SOURCE = "final_values_from.replan_id"


@dataclass(frozen=True)
class Definition:
    terms: Terms
    case: Case
    columns: dict[str, Any]

    @classmethod
    def of(cls, document: object, settings: Settings) -> "Definition":
        """Raises `InvalidInputError`."""
        terms, case = _parts(document)
        faults = [*schedule_faults(terms), *rolling_faults(case, terms)]
        if start_prices.OPTION in terms.options:
            message = "cannot roll; each run starts from the prices of the last by itself"
            faults.append(Fault(path=f"options.{start_prices.OPTION}", message=message))
        try:
            check_model(case, settings)
        except InvalidInputError as error:
            raise InvalidInputError(faults + error.under("case").faults) from None
        with collected(faults):
            method = admit(case, terms.method, terms.options).method
            if not method.plans:
                faults.append(Fault(path="method", message=f"{method.name} gives no plan to follow"))
        if faults:
            raise InvalidInputError(faults)
        state = case.scenario_set.initial_state
        outline = {
            "horizon": case.scenario_set.horizon.model_dump(mode="json", exclude_unset=True),
            "paths": path_counts(case.scenario_set),
            "entries": {kind: list(getattr(state, kind)) for kind in State.model_fields},
        }
        follows = terms.final_values_from.replan_id if terms.final_values_from else None
        columns = {"terms": to_json(terms), "case": to_json(case), "outline": outline}
        return cls(terms, case, columns | {"method": method.name, "follows": follows})

    def require_chain(self, session: Session, own_id: UUID) -> None:
        """Call it with the chains locked."""
        faults = list(self._source_faults(session, own_id))
        if self.columns["method"] not in VALUE_WATER and (others := replans.followers(session, own_id)):
            message = f"must value water, as the replan {others[0]} takes its final values from this one"
            faults.append(Fault(path="method", message=message))
        if faults:
            raise InvalidInputError(faults)

    def _source_faults(self, session: Session, own_id: UUID) -> Iterator[Fault]:
        if (source_id := self.columns["follows"]) is None:
            return
        if (source := replans.find(session, source_id)) is None:
            yield Fault(path=SOURCE, message=f"there is no replan {source_id}")
            return
        link = source
        while link.id != own_id and link.follows and (further := replans.find(session, link.follows)):
            link = further
        if link.id == own_id:
            yield Fault(path=SOURCE, message="leads back to this replan")
        elif source.method not in VALUE_WATER:
            advice = f"give it the method {listed(VALUE_WATER, 'or')}"
            yield Fault(path=SOURCE, message=f"runs {source.method}, which leaves no water values; {advice}")
        for kind in ("reservoirs", "energy_reservoirs"):
            for name in source.outline["entries"][kind]:
                if (store := getattr(self.case.system, kind).get(name)) is None:
                    yield Fault(path=SOURCE, message=f"values {shown(name)}, which system.{kind} lacks")
                elif store.final_value is not None:
                    message = "would count the final storage a second time, beside final_values_from"
                    yield Fault(path=field_path("case", "system", kind, name, "final_value"), message=message)


def _parts(document: object) -> tuple[Terms, Case]:
    faults: list[Fault] = []
    fields = fields_of(document)
    with collected(faults):
        terms = read_body(Terms, {key: value for key, value in fields.items() if key != "case"})
    with collected(faults):
        if fields.get("case") is None:
            raise InvalidInputError([Fault(path="case", message="is required")])
        case = inline_case(fields["case"])
    if faults:
        raise InvalidInputError(faults)
    return terms, case
