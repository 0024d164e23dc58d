"""Planners' cases, on both databases, and the changes that reach into several parts of one."""

import copy
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from app.examples import example_document
from app.model.checks import parse_case
from app.planning.uncertainty.process import Process
from app.services import backup, cases
from app.services.documents import SCENARIO_SETS, SYSTEMS
from app.services.editing.assets import rename_asset
from app.services.editing.series import remove_series, scale_series
from app.services.errors import ConflictError, NotFoundError, StaleError
from app.store.database import Database, sqlite_url
from tests.support.jobs import create_case, small_case

SEASON = {"intercept": [30, 5], "lags": [[0.5, 0.4]], "covariance": [[0.09, 0.03], [0.03, 0.04]]}
MODEL = {"series": ["a", "b"], "period": "week", "seasons": [SEASON]}
RECORD = np.random.default_rng(0).uniform(20, 90, (2, 4 * 53)).round(1).tolist()
HISTORY = {"start": "2020-01-06T00:00:00Z", "period": "week", "series": dict(zip("ab", RECORD, strict=True))}
SOURCES = [
    {"kind": "autoregressive", "parameters": MODEL, "floor": 0},
    {"kind": "autoregressive", "parameters": MODEL, "noise": "log_normal"},
    {"kind": "resampled", "history": HISTORY},
]


def test_of_edits_from_one_version_only_one_is_saved(database):
    first = create_case(database, "Winter", parse_case(small_case()))

    def edit(demand):
        try:
            return cases.revise_case(
                database, first.id, first.stamp, parse_case(small_case((demand, 1))), "x"
            )
        except StaleError:
            return None

    with ThreadPoolExecutor(4) as pool:
        (saved,) = filter(None, pool.map(edit, range(1, 5)))
    assert [each.stamp for each in cases.list_versions(database, saved)] == ["1.2", "1.1"]
    assert cases.load_case(database, cases.read_version(database, saved, "1.1")) == parse_case(small_case())


def test_a_case_and_its_documents_are_backed_up_and_deleted_together(database, tmp_path):
    info = create_case(database, "100% vått", parse_case(small_case()))
    create_case(database, "1000", parse_case(small_case()))
    assert cases.list_cases(database, None, 5, "0% V").items == [info]
    backup.back_up(database, tmp_path / "backup.db")
    with pytest.raises(ConflictError, match="belongs to the case"):
        SCENARIO_SETS.delete(database, info.scenario_set_id)

    cases.delete_case(database, info.id)
    with pytest.raises(NotFoundError):
        SYSTEMS.read(database, info.system_id)
    with closing(Database(sqlite_url(tmp_path / "backup.db"))) as kept:
        assert cases.read_info(kept, info.id) == info


@pytest.mark.parametrize("example", ["quebec-4", "france-day"])
def test_a_case_is_sound_and_in_order_after_any_asset_is_renamed(example):
    document = example_document(example)
    before = copy.deepcopy(document)
    firsts = {kind: next(iter(each)) for kind, each in document["system"].items() if isinstance(each, dict)}
    for kind, name in firsts.items():
        rename_asset(document, kind, name, f"new {kind}")
    system = parse_case(document).system

    assert [next(iter(getattr(system, kind))) for kind in firsts] == [f"new {kind}" for kind in firsts]
    for kind, name in firsts.items():
        rename_asset(document, kind, f"new {kind}", name)
    assert document == before


def with_source(source):
    recent = {"recent_values": {"a": [60], "b": [9]}} if "parameters" in source else {}
    scenario_set = {
        "horizon": {"start": "2030-01-07T00:00:00Z", "steps": [{"count": 4, "hours": 168}]},
        "initial_state": recent,
        "uncertainty": {"kind": "recipe", "sources": [copy.deepcopy(source)], "paths": 8},
    }
    zones = {name: {"demand_mw": name, "shortage_tiers": [{"cost_per_mwh": 1}]} for name in "ab"}
    return {"format_version": 1, "system": {"zones": zones}, "scenario_set": scenario_set}


def drawn(document):
    return Process.of(parse_case(document).scenario_set).sample(0, 4000)


@pytest.mark.parametrize("source", SOURCES)
def test_a_scaled_series_is_drawn_so_much_larger_and_the_others_as_before(source):
    document = with_source(source)
    before = drawn(document)
    scale_series(document["scenario_set"], "a", 3.0)
    after = drawn(document)

    for name, factor in (("a", 3), ("b", 1)):
        assert after[name].mean(axis=0) == pytest.approx(factor * before[name].mean(axis=0), rel=0.02)
        assert after[name].std(axis=0) == pytest.approx(factor * before[name].std(axis=0), rel=0.06)


@pytest.mark.parametrize("source", SOURCES)
def test_a_series_leaves_its_source_and_the_last_takes_the_uncertainty_along(source):
    document = with_source(source)
    before = drawn(document)["b"]
    document["system"]["zones"]["a"]["demand_mw"] = 1
    remove_series(document["scenario_set"], "a")
    assert drawn(document)["b"].mean(axis=0) == pytest.approx(before.mean(axis=0), rel=0.04)

    document["system"]["zones"]["b"]["demand_mw"] = 1
    remove_series(document["scenario_set"], "b")
    assert parse_case(document).scenario_set.uncertainty is None
