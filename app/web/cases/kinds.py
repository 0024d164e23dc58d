"""The kinds of asset, as the pages name and list them."""

from dataclasses import dataclass

from pydantic import BaseModel

from app.formats.workbook.columns import meaning_of
from app.model.checks.schema import fields_of
from app.model.state import State
from app.model.system import System
from app.web.editor.labels import in_plain_words

# Where the model's own docstring does not say what the asset is.
_MEANINGS = {
    "thermal_units": "Burns fuel. Its cost adds up from a price per MWh, a curve, and its fuel with its CO₂.",
    "fuels": "What thermal units burn, with its price and its CO₂.",
}


@dataclass(frozen=True)
class Kind:
    key: str
    noun: str
    columns: tuple[str, ...]
    """The fields that its list shows."""

    @property
    def title(self) -> str:
        return f"{self.noun.capitalize()}s"

    @property
    def model(self) -> type[BaseModel]:
        return _entry_model(System, self.key)

    @property
    def state_model(self) -> type[BaseModel] | None:
        return _entry_model(State, self.key) if self.key in State.model_fields else None

    @property
    def meaning(self) -> str:
        return _MEANINGS.get(self.key) or in_plain_words(meaning_of(self.model))


def _entry_model(owner: type[BaseModel], key: str) -> type[BaseModel]:
    entry = fields_of(owner)[key].shape.table_entry
    assert entry is not None
    return entry.models[0]


KINDS = {
    key: Kind(key, noun, tuple(columns.split()))
    for key, noun, columns in (
        ("zones", "zone", "demand_mw surplus_cost_per_mwh"),
        ("lines", "line", "from_zone to_zone max_mw reverse_max_mw"),
        ("thermal_units", "thermal unit", "zone min_mw max_mw cost_per_mwh fuel"),
        ("fuels", "fuel", "price_per_gj co2_tonnes_per_gj"),
        ("reserves", "reserve", "required_mw shortfall_cost_per_mwh"),
        ("reservoirs", "reservoir", "min_hm3 max_hm3 inflow_m3s"),
        ("hydro_plants", "hydro plant", "zone upstream downstream max_mw max_m3s"),
        ("junctions", "junction", "inflow_m3s"),
        ("waterways", "waterway", "upstream downstream min_m3s max_m3s travel_hours"),
        ("pumps", "pump", "zone intake outlet max_m3s"),
        ("energy_reservoirs", "energy reservoir", "zone max_mwh max_output_mw inflow_mw"),
        ("reservoir_groups", "reservoir group", "min_mwh max_mwh"),
        ("storage_units", "storage unit", "zone max_mwh max_charge_mw max_discharge_mw cycle_efficiency"),
        ("renewables", "renewable", "zone max_mw availability cost_per_mwh"),
        ("fixed_injections", "fixed injection", "zone power_mw"),
        ("markets", "market", "zone"),
        ("delivery_contracts", "delivery contract", "zone min_mw max_mw"),
        ("peak_contracts", "peak contract", "zone max_mw cost_per_mwh"),
    )
}
