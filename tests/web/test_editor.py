"""Forms that are built from the models."""

import copy
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.model.checks.schema import fields_of as model_fields
from app.model.faults import Fault
from app.model.system import System
from app.services.editing.assets import REFERS_TO
from app.web.cases.asset_form import apply_form, fill_form
from app.web.cases.kinds import KINDS
from app.web.editor import typed
from app.web.editor.clock import clock_text, read_clock
from app.web.editor.form import Form
from app.web.editor.labels import in_plain_words, label_of
from app.web.rendering import templates
from app.web.replans.schedule import Schedule
from tests.support.pages import fields_of

NAMES = ["a", '<b>Åsa</b> & "co"', " padded ", "2020", "1,5", "yes", '"quoted"', "x.y[0]", "nan", "5%", "-"]
NUMBERS = st.floats(-1e15, 1e15) | st.sampled_from([0.0, 1.5, 1500.0, 1.234, 1e-9])
PAGE = templates.from_string(
    '{% import "editor.html" as editor %}<form><input name="form_token">{{ editor.field(form, "name") }}'
    '{{ editor.fields(form, "asset") }}{{ editor.section(form, "state") if "state" in form.parts else "" }}'
)


def values_of(model, full):
    """Any data of a model's shape, read from the model and not from its form."""
    required, optional = {}, {}
    for key, field in model_fields(model).items():
        info, shape = model.model_fields[field.attribute], field.shape
        size = {"min_size": int(info.default is not None and not field.required), "max_size": 3}
        if shape.models:
            value = values_of(shape.models[0], full)
            value = value if info.default is None else value.filter(bool)
        elif shape.list_entry and shape.list_entry.models:
            value = st.lists(values_of(shape.list_entry.models[0], full).filter(bool), **size)
        elif shape.list_entry:
            value = st.lists(st.sampled_from(NAMES), **size)
        elif shape.table_entry:
            value = st.dictionaries(st.sampled_from(NAMES), NUMBERS, **size)
        elif shape.varies:
            value = (st.booleans() if shape.varies.switch else NUMBERS) | st.sampled_from(NAMES)
        elif key in REFERS_TO:
            value = st.sampled_from(NAMES)
        elif info.annotation is bool:
            value = st.booleans()
        else:
            value = (
                st.integers(0, 10**6)
                if "int" in str(get_args(info.annotation) or info.annotation)
                else NUMBERS
            )
        (required if field.required or full else optional)[key] = value
    return st.fixed_dictionaries(required, optional=optional)


def form_for(document, kind, name, posted=None):
    form = Form(posted)
    fill_form(form, document, kind, name, name)
    return form


def test_every_kind_of_asset_has_pages():
    assert set(KINDS) == {key for key, field in model_fields(System).items() if field.shape.table_entry}


@pytest.mark.parametrize("key", KINDS)
@settings(max_examples=4)
@given(data=st.data())
def test_every_field_survives_its_form(key, data):
    kind, name, full = KINDS[key], "<i>Ø</i>", not data.draw(st.booleans())
    asset = data.draw(values_of(kind.model, full))
    others = {each: {other: {} for other in NAMES} for kinds in REFERS_TO.values() for each in kinds}
    blank = {"system": others, "scenario_set": {}}
    document = copy.deepcopy(blank)
    document["system"].setdefault(key, {})[name] = asset
    is_stateless = (key == "thermal_units" and "commitment" not in asset) or (
        key == "waterways" and not asset.get("travel_hours")
    )
    if kind.state_model and not is_stateless:
        state = data.draw(values_of(kind.state_model, full))
        document["scenario_set"] = {"initial_state": {key: {name: state}}}
    posted = fields_of(PAGE.render(form=form_for(document, kind, name)))

    untouched = copy.deepcopy(document)
    apply_form(form_for(document, kind, name, posted), untouched, kind, name)
    assert untouched == document

    # Typed into an empty form, there is no old value to fall back on.
    form = form_for(blank, kind, None, posted)
    apply_form(form, blank, kind, None)
    form.require_readable()
    assert blank == document


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.500", 1.5),
        ("1,5", 1.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("\u22123", -3),
        ("2e3", 2000),
        ("nd", "nd"),
    ],
)
def test_numbers_are_read_as_people_type_them(text, value):
    assert typed.read_quantity(text) == value


def test_a_pasted_column_settles_its_own_decimal_mark_or_is_refused():
    assert typed.read_column("1.500\r\n2,25\r\n\r\n") == [1500, 2.25]
    assert typed.read_column("1\t2\n3") == [[1, 2], 3]
    for text, why in (("1,500\n2", "two ways"), ("1\n\n2", "line 2 lacks"), ("1\nTotal", "line 2 holds")):
        with pytest.raises(ValueError, match=why):
            typed.read_column(text)


def test_a_space_in_a_list_never_cuts_a_number_in_two():
    assert typed.read_list("1 234,5; 980; 1 / 2") == [1234.5, 980, [1, 2]]
    assert typed.read_list("12 14.5 1000") == [12, 14.5, 1000]
    with pytest.raises(ValueError, match="two ways"):
        typed.read_list("1 234")


@given(st.lists(NUMBERS | st.lists(NUMBERS, min_size=2, max_size=3), min_size=1, max_size=6))
def test_lists_survive_as_text(values):
    assert typed.read_list(typed.list_text(values)) == values
    assert typed.read_column(typed.list_text(values, "\n", "; ")) == values


def test_a_fault_finds_its_row_after_blank_and_moved_rows():
    document = {"system": {"zones": {"a.b": {"shortage_tiers": [{"cost_per_mwh": 1.0}]}}}, "scenario_set": {}}
    at = "asset.shortage_tiers"
    posted = {
        "name": "a.b",
        f"{at}.4.cost_per_mwh": "",
        f"{at}.7.cost_per_mwh": "9",
        f"{at}.0.cost_per_mwh": "1",
    }
    form = form_for(document, KINDS["zones"], "a.b", posted)
    apply_form(form, document, KINDS["zones"], "a.b")
    form.show([Fault(path="system.zones.a.b.shortage_tiers[1].cost_per_mwh", message="is below max_mw")])

    assert document["system"]["zones"]["a.b"] == {
        "shortage_tiers": [{"cost_per_mwh": 9}, {"cost_per_mwh": 1}]
    }
    assert form.faults == {f"{at}.0.cost_per_mwh": ["is below “Maximum power”"]}


def test_labels_are_plain_and_leave_users_names_alone():
    assert label_of("ramp_up_mw_per_hour") == ("Ramp up", "MW per hour")
    assert label_of("co2_price_per_tonne") == ("CO₂ price", "per tonne")
    assert in_plain_words("the unit's min_mw is above the series 'max_mw'") == (
        "the unit's “Minimum power” is above the series 'max_mw'"
    )


def test_a_time_that_the_clock_skips_or_repeats_is_refused():
    noon = read_clock("2030-07-01T12:00", "Europe/Oslo")
    assert (noon.isoformat(), clock_text(noon, "UTC")) == ("2030-07-01T12:00:00+02:00", "2030-07-01T10:00")
    for text in ("2030-03-31T02:30", "2030-10-27T02:30"):
        with pytest.raises(ValueError, match="skip or repeat"):
            read_clock(text, "Europe/Oslo")


@pytest.mark.parametrize(
    ("cron", "words"),
    [
        ("30 22 * * *", "Every day at 22:30"),
        ("5 6 * * 1-5", "Monday to Friday at 06:05"),
        ("0 0 * * 7", "Every Sunday at 00:00"),
        ("0 6 1 * *", "On the first of each month at 06:00"),
        ("0 * * * *", "Every hour, on the hour"),
        ("00 6 * * MON", "By the cron expression 00 6 * * MON"),
    ],
)
def test_a_schedule_survives_its_words(cron, words):
    assert (Schedule.of(cron).words, Schedule.of(cron).written()) == (words, cron)
