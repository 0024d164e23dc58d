"""The pages of cases, through their forms."""

import json
import re
from urllib.parse import urlencode

import numpy as np
import pytest

from app.examples import EXAMPLES, example_document
from app.model.checks import parse_case
from app.services import cases
from tests.support.browsing import text_of
from tests.support.jobs import create_case
from tests.support.pages import fault_beside, fields_of, send

ODD = '<b>Måløy</b> & "/../?#'


class Stored:
    def __init__(self, database, document, name="Valley"):
        self.database, self.id = database, create_case(database, name, parse_case(document)).id
        self.url = f"/cases/{self.id}"

    @property
    def info(self):
        return cases.read_info(self.database, self.id)

    @property
    def document(self):
        return cases.read_document(self.database, self.info)

    def asset(self, kind, name, action="edit"):
        return f"{self.url}/assets/{kind}/{action}?{urlencode({'name': name})}"


@pytest.fixture
def store(backend):
    return lambda case: Stored(backend.database, example_document(case) if isinstance(case, str) else case)


@pytest.fixture
def case(store):
    return store("first-plan")


def figures(response):
    return [json.loads(each) for each in re.findall(r'application/json">(.*?)</script>', response.text, re.S)]


def test_every_example_opens_in_one_click_with_a_chart(visitor):
    for example in EXAMPLES:
        assert len(figures(visitor.submit("/cases/examples", {"example": example}))) == 1


@pytest.mark.parametrize("example", ["first-plan", "quebec-4", "france-day"])
def test_untouched_forms_change_nothing(visitor, store, example):
    url, document = store(example).url, example_document(example)
    for page in ("assets", "series", "scenarios", "jobs", "versions"):
        assert visitor.get(f"{url}/{page}").status_code == 200
    assets = {kind: each for kind, each in document["system"].items() if isinstance(each, dict)}
    forms = [f"assets/{kind}/edit?{urlencode({'name': list(each)[-1]})}" for kind, each in assets.items()]
    forms += ["settings", f"series/edit?name={next(iter(document['scenario_set']['series']))}"]
    forms += re.findall(r"(scenarios/(?:settings|outcomes))", visitor.get(f"{url}/scenarios").text)
    for form in forms:
        assert "Nothing was changed." in text_of(send(visitor, f"{url}/{form}")), form


def test_a_double_click_makes_one_case(visitor, backend):
    sent = visitor.hidden_fields() | {"example": "first-plan"}
    first, second = (visitor.post("/cases/examples", data=sent) for _ in range(2))
    assert first.url == second.url
    assert len(cases.list_cases(backend.database, None, 5).items) == 1


def test_faults_are_beside_their_fields_and_nothing_typed_is_lost(visitor, case):
    typed = {
        "name": ODD,
        "asset.max_hm3": "50",
        "asset.inflow_m3s": "inflw",
        "asset.min_hm3": "1,500",
        "asset.min_zones.0.level_hm3": "10",
    }
    answer = send(visitor, case.asset("reservoirs", "lake"), typed)

    assert answer.status_code == 422
    assert fields_of(answer.text).items() >= typed.items()
    assert "did you mean" in fault_beside(answer, "asset.inflow_m3s")
    assert "two ways" in fault_beside(answer, "asset.min_hm3")
    assert "missing" in fault_beside(answer, "asset.min_zones.0.cost_per_hm3_hour")
    assert "Maximum storage" in fault_beside(answer, "state.storage_hm3")
    assert case.info.stamp == "1.1"


def test_a_new_name_reaches_all_that_used_the_old(visitor, case):
    listed = send(visitor, case.asset("reservoirs", "lake"), {"name": ODD, "state.storage_hm3": "70,5"})
    document = case.document

    assert document["system"]["hydro_plants"]["dam"]["upstream"] == ODD
    assert document["scenario_set"]["initial_state"] == {"reservoirs": {ODD: {"storage_hm3": 70.5}}}
    for page in (listed, visitor.get(case.url), visitor.get(case.asset("reservoirs", ODD))):
        assert ODD in text_of(page)
        assert "<b>Må" not in page.text
    assert ODD in text_of(visitor.get(f"{case.url}/assets/reservoirs?search=MAL"))


def test_a_name_that_is_taken_replaces_nothing(visitor, case):
    for page in (case.asset("thermal_units", "gas"), f"{case.url}/assets/thermal_units/new?like=gas"):
        assert "another thermal unit" in fault_beside(send(visitor, page, {"name": "diesel"}), "name")
    assert case.info.stamp == "1.1"


def test_a_committed_unit_is_added_with_its_state_and_deleted_with_it(visitor, case):
    typed = {
        "name": "coal",
        "asset.max_mw": "90",
        "asset.commitment": "yes",
        "state.on": "no",
        "state.hours": "8",
    }
    send(visitor, f"{case.url}/assets/thermal_units/new", typed)
    assert case.document["system"]["thermal_units"]["coal"] == {
        "zone": "valley",
        "max_mw": 90,
        "commitment": {},
    }
    assert case.document["scenario_set"]["initial_state"]["thermal_units"] == {
        "coal": {"on": False, "hours": 8}
    }

    send(visitor, case.asset("thermal_units", "coal", "delete"))
    assert case.document["system"] == parse_case(example_document("first-plan")).document()["system"]
    assert "First change or delete dam" in text_of(visitor.get(case.asset("reservoirs", "lake", "delete")))


def test_an_uncertain_series_goes_with_its_last_user_only_when_asked(visitor, store):
    case = store("france-year")
    name = next(iter(case.document["system"]["thermal_units"]))
    refused = send(visitor, case.asset("thermal_units", name, "delete"))
    assert (refused.status_code, case.info.stamp) == (422, "1.1")

    send(visitor, refused, {"drop_unused": "true"})
    assert name not in case.document["system"]["thermal_units"]
    assert len(case.document["scenario_set"]["uncertainty"]["sources"]) == 11


def test_a_stale_edit_overwrites_nothing_and_can_become_a_case(visitor, case, backend):
    mine = visitor.get(case.asset("thermal_units", "gas"))
    send(visitor, case.asset("thermal_units", "gas"), {"asset.max_mw": "85"})
    refused = send(visitor, mine, {"asset.cost_per_mwh": "75"})
    assert refused.status_code == 409

    assert send(visitor, refused, {"then": "copy"}).url.path.endswith("/run")
    copy = cases.list_cases(backend.database, None, 5).items[0]
    units = [
        cases.load_case(backend.database, each).system.thermal_units["gas"] for each in (case.info, copy)
    ]
    assert [(unit.max_mw, unit.cost_per_mwh) for unit in units] == [(85, 60), (80, 75)]


def test_a_series_is_pasted_scaled_and_put_back(visitor, case):
    short = send(visitor, f"{case.url}/series/edit?name=demand", {"values": "1\r\n2"})
    assert "2 entries, but the horizon has 4" in fault_beside(short, "values")
    send(visitor, short, {"values": "150,5\r\n160\r\n170\r\n180\r\n", "factor": "1.1"})
    assert case.document["scenario_set"]["series"] == {"demand": [165.55, 176, 187, 198]}

    visitor.submit(f"{case.url}/restore", {"stamp": case.info.stamp, "restored": "1.1"})
    assert case.document["scenario_set"]["series"] == {"demand": [160, 170, 190, 180]}
    assert "3 Went back to version 1" in text_of(visitor.get(f"{case.url}/versions"))


def test_outcomes_are_changed_and_added_and_the_picture_follows(visitor, case):
    typed = {"outcomes.1.probability": "0.5", "outcomes.2.name": "flood", "outcomes.2.series.0": "400"}
    refused = send(
        visitor, f"{case.url}/scenarios/outcomes?group=1", typed | {"outcomes.2.probability": "0.2"}
    )
    assert "1.1" in fault_beside(refused, "outcomes")

    traces = figures(send(visitor, refused, {"outcomes.2.probability": "0.1"}))[0]["data"]
    assert traces[-1]["y"] == [70, 0.4 * 30 + 0.5 * 130 + 0.1 * 400, 98, 108]
    assert (traces[0]["y"], traces[1]["y"]) == ([70, 30, 20, 15], [70, 400, 150, 170])


def test_the_picture_of_a_tree_has_its_true_mean_and_paths(visitor, store):
    case = store("east-germany")
    nodes = {node["name"]: node for node in case.document["scenario_set"]["uncertainty"]["nodes"]}
    paths, odds = [], []
    for name in nodes.keys() - {node.get("parent") for node in nodes.values()}:
        values, chance = [], 1.0
        while name:
            (own,) = nodes[name]["series"].values()
            values, chance, name = (
                own + values,
                chance * nodes[name].get("probability", 1),
                nodes[name].get("parent"),
            )
        paths.append(values)
        odds.append(chance)
    traces = figures(visitor.get(f"{case.url}/scenarios"))[0]["data"]

    assert traces[-1]["y"] == pytest.approx(np.average(paths, axis=0, weights=odds), rel=1e-5)
    assert all(np.isclose(paths, trace["y"], rtol=1e-5).all(axis=1).any() for trace in traces[2:-1])


def test_the_horizon_moves_and_grows(visitor, case):
    typed = {"start": "2030-07-01T06:00", "horizon.time_zone": "Europe/Oslo", "horizon.steps.0.count": "6"}
    refused = send(visitor, f"{case.url}/settings", typed)
    assert "Series demand : has 4 entries" in text_of(refused)

    send(visitor, refused, {"refit": "repeat"})
    given = case.document["scenario_set"]
    assert given["horizon"]["start"] == "2030-07-01T06:00:00+02:00"
    assert (given["series"]["demand"], len(given["uncertainty"]["stages"])) == (
        [160, 170, 190, 180, 160, 170],
        6,
    )


def test_a_case_that_the_api_left_at_odds_is_mended_a_fault_at_a_time(visitor, case):
    system = case.document["system"]
    system["thermal_units"]["gas"]["cost_per_mwh"] = system["thermal_units"]["diesel"]["cost_per_mwh"] = "oil"
    assert visitor.put(f"/v1/systems/{case.info.system_id}", json=system).status_code == 200
    assert "Thermal unit gas, Cost : there is no series called 'oil'" in text_of(visitor.get(case.url))

    for name in ("gas", "diesel"):
        assert (
            send(visitor, case.asset("thermal_units", name), {"asset.cost_per_mwh": "70"}).status_code == 200
        )
    assert "no longer fit" not in visitor.get(case.url).text


def test_cases_are_made_from_jobs_and_stored_documents_and_list_their_jobs(visitor, case, solve, finish):
    job = solve(example_document("first-plan"))
    ids = {"system_id": str(case.info.system_id), "scenario_set_id": str(case.info.scenario_set_id)}
    made = [
        visitor.submit("/cases/from-job", {"job_id": job}),
        visitor.submit("/cases/from-stored", ids),
        send(visitor, f"{case.url}/copy", {"name": ODD}),
    ]
    infos = cases.list_cases(case.database, None, 5).items
    assert [each.status_code for each in made] == [200] * 3
    assert [cases.read_document(case.database, each) for each in infos] == [case.document] * 4

    own = finish(visitor.post("/v1/jobs", json=case.info.pins))
    assert re.findall(r'href="/jobs/([\w-]+)"', visitor.get(f"{case.url}/jobs").text) == [own]
    assert visitor.delete(f"/v1/systems/{ids['system_id']}").status_code == 409
    assert "Deleted the case Valley" in text_of(visitor.submit(f"{case.url}/delete"))
    assert visitor.get(f"/v1/jobs/{own}/result").status_code == 200


def test_a_reader_sees_a_form_and_cannot_send_it(visitor, case, key_for):
    visitor.sign_in(key_for("read")["Authorization"])
    page = visitor.get(case.asset("thermal_units", "gas"))
    assert "Save" not in text_of(page)
    assert "may read this, but not change it" in text_of(page)
    assert (send(visitor, page, {"asset.max_mw": "1"}).status_code, case.info.stamp) == (403, "1.1")


def test_what_a_case_lacks_is_not_found(visitor, case):
    for page in ("assets/ships", "assets/zones/edit?name=x", "series/edit?name=x", "copy?version=9.9"):
        assert visitor.get(f"{case.url}/{page}").status_code == 404


def test_a_copy_is_named_after_its_one_change(visitor, case):
    gas, lake = case.asset("thermal_units", "gas"), case.asset("reservoirs", "lake")
    for page, changes, name in [
        (gas, {"asset.cost_per_mwh": "75,5"}, "set the cost of gas to 75.5 per MWh"),
        (gas, {"asset.availability": "0.5"}, "set the availability of gas to 0.5"),
        (lake, {"state.storage_hm3": "40"}, "set the initial storage of lake to 40 hm³"),
        (lake, {"state.storage_hm3": "40", "asset.max_hm3": "90"}, "changed the reservoir lake"),
    ]:
        assert f"Run Valley ({name})" in text_of(send(visitor, page, changes | {"then": "copy"}))


def test_too_many_steps_are_refused_before_any_series_is_lengthened(visitor, case, monkeypatch):
    monkeypatch.delattr("app.web.cases.settings.refit")
    changes = {"horizon.steps.0.count": "999999999", "refit": "hold"}
    assert send(visitor, f"{case.url}/settings", changes).status_code == 422


def test_a_decimal_comma_does_not_turn_untouched_points_into_thousands(visitor, case):
    page = f"{case.url}/series/edit?name=demand"
    send(visitor, page, {"values": "160.125\n170\n190\n180"})
    refused = send(visitor, page, {"values": "160.125\r\n170,5\r\n190\r\n180"})
    assert "the decimal point of 160.125" in fault_beside(refused, "values")
    send(visitor, page, {"values": "160.125\n1,170.5\n190\n180"})
    assert case.document["scenario_set"]["series"]["demand"] == [160.125, 1170.5, 190, 180]
