import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.services.documents import SCENARIO_SETS, SYSTEMS
from app.services.errors import NotFoundError
from app.services.jobs import read_case
from tests.support.jobs import create_document, small_case, stored_rows, submit

SYSTEM = small_case()["system"]


def test_assets_keep_their_order(database):
    created = create_document(database, SYSTEMS, SYSTEM)
    assert list(json.loads(SYSTEMS.read(database, created.id)[1])["thermal_units"]) == [
        "the coal plant",
        "gas",
    ]


def test_revisions_made_at_once_each_get_a_version(database):
    system_id = create_document(database, SYSTEMS, SYSTEM).id
    with ThreadPoolExecutor(6) as pool:
        made = list(
            pool.map(lambda name: SYSTEMS.revise(database, system_id, SYSTEM | {"name": name}), "abcdef")
        )
    assert sorted(revision.version for revision in made) == [2, 3, 4, 5, 6, 7]
    assert [SYSTEMS.read(database, system_id, revision.version)[0].name for revision in made] == list(
        "abcdef"
    )


def test_a_page_is_not_shifted_by_new_or_deleted_items(database):
    ids = [create_document(database, SYSTEMS, SYSTEM).id for _ in range(4)]
    first = SYSTEMS.page(database, None, 2)
    SYSTEMS.delete(database, ids[2])
    create_document(database, SYSTEMS, SYSTEM)
    SYSTEMS.revise(database, ids[0], SYSTEM)
    second = SYSTEMS.page(database, first.next, 2)
    assert [item.id for item in first.items + second.items] == ids[::-1]
    assert (second.next, second.items[-1].version) == (None, 2)


def test_the_two_kinds_are_kept_apart(database):
    system_id = create_document(database, SYSTEMS, SYSTEM).id
    assert SCENARIO_SETS.page(database, None, 5).items == []
    for use in (SCENARIO_SETS.read, SCENARIO_SETS.delete):
        with pytest.raises(NotFoundError, match="no scenario set"):
            use(database, system_id)


def test_a_job_pins_its_versions_and_outlives_them(database):
    system_id = create_document(database, SYSTEMS, SYSTEM).id
    set_id = create_document(database, SCENARIO_SETS, small_case()["scenario_set"]).id
    SCENARIO_SETS.revise(database, set_id, small_case(demand=(5, 6))["scenario_set"])
    request = {"system_id": str(system_id), "scenario_set_id": str(set_id)}
    latest, pinned = submit(database, request), submit(database, request | {"scenario_set_version": 1})
    SYSTEMS.delete(database, system_id)
    SCENARIO_SETS.delete(database, set_id)
    assert (latest.system_version, latest.scenario_set_version, pinned.scenario_set_version) == (1, 2, 1)
    assert json.loads(read_case(database, latest.id)) == small_case(demand=(5, 6))
    assert json.loads(read_case(database, pinned.id)) == small_case()
    assert set(stored_rows(database)) == {"jobs", "job_cases", "job_events"}
