"""The account of one result, as its page and its report give it."""

from dataclasses import dataclass

from app.model.checks.wording import counted
from app.reports.numbers import local_time
from app.reports.result.commitment import commitment_section
from app.reports.result.costs import cost_section
from app.reports.result.headline import Caution, Stat, cautions, stats
from app.reports.result.now import now_section
from app.reports.result.power import power_section
from app.reports.result.prices import price_section
from app.reports.result.proof import notes_section, proof_section
from app.reports.result.risks import information_section, worst_demand_section
from app.reports.result.shortfalls import shortfall_section
from app.reports.result.stores import Stores
from app.reports.result.study import Study, reader_of
from app.reports.section import Section
from app.reports.wording import method_name

__all__ = ["Account", "Study", "account_of", "reader_of"]


@dataclass(frozen=True)
class Account:
    title: str
    scope: str
    stats: list[Stat]
    cautions: list[Caution]
    sections: list[Section]


def account_of(study: Study, name: str | None = None) -> Account:
    """`name` is what the service calls the job."""
    result, case, stores = study.result, study.case, Stores(study)
    sections = [
        now_section(study),
        power_section(study),
        commitment_section(study),
        stores.storage_section(),
        stores.value_section(),
        price_section(study),
        cost_section(study),
        shortfall_section(study),
        worst_demand_section(study),
        information_section(study),
        proof_section(study),
        notes_section(study),
    ]
    end = local_time(study.time.at(study.time.edges[-1]), result.time_zone)
    steps = counted(len(result.steps), "step")
    return Account(
        name or case.system.name or case.scenario_set.name or "Unnamed case",
        f"{study.when(0)} to {end}, in {steps}. Method: {method_name(result.method)}.",
        stats(result, has_risk=case.scenario_set.risk is not None),
        list(cautions(result)),
        [section for section in sections if section],
    )
