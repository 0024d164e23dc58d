import pytest

from app.model.checks import parse_case
from app.planning.evaluation import summaries, tables
from app.planning.policies.outline import _digest
from app.planning.registry import admit
from app.planning.run import run
from tests.support.random_cases import random_case


@pytest.mark.parametrize(("seed", "kind"), [(0, None), (1, None), (2, "independent")])
def test_the_short_cuts_for_long_horizons_change_nothing(monkeypatch, seed, kind):
    case = parse_case(random_case(seed, kind))
    plain = run(case, admit(case, "extensive"))
    monkeypatch.setattr(tables, "_LONG_PART", 0)
    monkeypatch.setattr(summaries, "_LONG_LIST", 0)
    quick = run(case, admit(case, "extensive"))
    assert quick.tables["operation"]["mean"].num_chunks > 1
    assert all(table.equals(quick.tables[name]) for name, table in plain.tables.items())
    timed = {"seconds", "convergence"}
    assert quick.result.model_dump_json(exclude=timed) == plain.result.model_dump_json(exclude=timed)


def test_a_digest_tells_series_apart():
    series = [[1.0, 2.0], [2.0, 1.0], [1.0, 2.0 + 1e-15], [[1.0], 2.0], [[1.0, 2.0]], ["1", "2"]]
    assert len(set(map(_digest, series))) == len(series)
