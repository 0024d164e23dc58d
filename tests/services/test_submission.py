import json
from uuid import uuid4

import pytest

from app.model.faults import InvalidInputError
from app.services.attempts import Attempts
from app.services.documents import SCENARIO_SETS, SYSTEMS
from app.services.endings import Solved
from tests.support.jobs import create_document, small_case, stored_rows, submit
from tests.support.pglib import small_file
from tests.support.servers import settings_with

CASE = small_case()
BAD_CASE = CASE | {"format_version": 7}
UNKNOWN = str(uuid4())


def refused(database, request):
    before = stored_rows(database)
    with pytest.raises(InvalidInputError) as refusal:
        submit(database, request)
    assert stored_rows(database) == before
    return sorted(fault.path for fault in refusal.value.faults)


def test_every_fault_is_listed_once_and_nothing_is_stored(database):
    for request, paths in [
        ([], [""]),
        ({}, ["case"]),
        ({"case": 3}, ["case"]),
        ({"case": small_file()}, ["case"]),
        (
            {"case": BAD_CASE, "options": {"gap": 2}, "typo": 1},
            ["case.format_version", "options.gap", "typo"],
        ),
        ({"case": BAD_CASE, "method": "magic"}, ["case.format_version", "method"]),
        ({"case": CASE, "method": 3, "options": {"seed": -1}}, ["method", "options.seed"]),
        ({"case": CASE, "options": []}, ["options"]),
        ({"case": CASE, "options": {"max_iterations": 3}, "typo": 1}, ["options.max_iterations", "typo"]),
        ({"case": CASE, "system_id": UNKNOWN}, ["system_id"]),
        ({"system_id": UNKNOWN}, ["scenario_set_id"]),
        ({"system_id": UNKNOWN, "scenario_set_id": UNKNOWN}, ["scenario_set_id", "system_id"]),
        (
            {"system_id": "x", "scenario_set_id": UNKNOWN, "system_version": 0},
            ["system_id", "system_version"],
        ),
    ]:
        assert refused(database, request) == paths, request


def test_stored_documents_must_exist_in_that_version_and_fit_together(database):
    request = {
        "system_id": str(create_document(database, SYSTEMS, CASE["system"]).id),
        "scenario_set_id": str(
            create_document(database, SCENARIO_SETS, CASE["scenario_set"] | {"series": {}}).id
        ),
    }
    assert refused(database, request | {"system_version": 2}) == ["system_version"]
    assert refused(database, request) == ["system.zones.town.demand_mw"]


def test_a_job_records_the_method_chosen_and_only_the_options_given(database):
    job = submit(database, {"case": CASE, "options": {"seed": 2**63 - 1}})
    assert (job.status, job.method, job.attempts) == ("queued", "extensive", 0)
    assert "deterministic" in job.method_reason
    assert job.options == {"seed": 2**63 - 1}


def committed_case(start):
    case = small_case()
    case["system"]["thermal_units"]["gas"]["commitment"] = {}
    case["scenario_set"]["initial_state"] = {"thermal_units": {"gas": {"on": False, "hours": 1}}}
    case["scenario_set"]["horizon"]["start"] = start
    return case


def finished_job(database, dual_prices):
    steps = [{"start": f"2027-01-04T0{hour}:00:00Z", "hours": 1} for hour in (0, 1)]
    job, attempts = submit(database, {"case": CASE}), Attempts(database, settings_with())
    result = json.dumps({"steps": steps, "dual_prices": dual_prices})
    attempts.end(attempts.claim(job.id), Solved(result, [], False))
    return str(job.id)


def test_a_warm_start_puts_an_earlier_jobs_prices_among_the_options(database):
    earlier = finished_job(database, {"zones": {"town": [50, 40]}, "reserves": {}})
    job = submit(database, {"case": committed_case("2027-01-04T01:00:00Z"), "warm_start_job_id": earlier})
    assert job.method == "lagrangian"
    assert job.options == {"start_prices": {"zones": {"town": [40, None]}, "reserves": {}}}


def test_a_warm_start_needs_a_job_with_prices_and_a_method_that_takes_them(database):
    case = committed_case("2027-01-04T00:00:00Z")
    priced = finished_job(database, {"zones": {"town": [50, 40]}, "reserves": {}})
    for earlier, fields in [
        ("x", {}),
        (UNKNOWN, {}),
        (finished_job(database, None), {}),
        (str(submit(database, {"case": CASE}).id), {}),
        (priced, {"method": "extensive"}),
        (priced, {"case": CASE}),
        (priced, {"options": {"start_prices": {}}}),
    ]:
        assert refused(database, {"case": case, "warm_start_job_id": earlier} | fields) == [
            "warm_start_job_id"
        ]
