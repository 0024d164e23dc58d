import csv
import html
import io
import re
from uuid import UUID, uuid4

import pytest
from sqlalchemy import delete

from app.examples import example_document
from app.store.models.jobs import JobRow
from tests.support.accounts import ODD_NAMES, oddly_named
from tests.support.browsing import text_of
from tests.support.rolling import lake
from tests.support.solving import case_of

QUICK = {"threads": 1}


def rows_of(response):
    return list(csv.DictReader(io.StringIO(response.raise_for_status().text.removeprefix("\ufeff"))))


def priced(cost, steps=1):
    gas = {"zone": "z", "max_mw": 100, "cost_per_mwh": cost}
    return case_of({"zones": {"z": {"demand_mw": 50}}, "thermal_units": {"gas": gas}}, steps)


def test_a_result_opens_on_its_verdict_and_every_download_works(visitor, solve):
    job = solve(oddly_named(), method="sddp", options=QUICK)
    page = visitor.get(f"/jobs/{job}/result")
    assert re.search(r"Expected cost 3,520,488 .* Gap .* Audit Passed .* What to do now", text_of(page))
    assert all(
        name in text_of(page) and (name not in page.text or "<" not in name) for name in ODD_NAMES.values()
    )
    links = {html.unescape(each) for each in re.findall(r'href="(/v1/[^"]*|[^"]*/data/[^"]*)"', page.text)}
    assert {f"/v1/policies/{job}", f"/v1/jobs/{job}/report", f"/v1/jobs/{job}/case"} < links
    assert {link: visitor.get(link).status_code for link in links} == dict.fromkeys(links, 200)
    demand = [row["demand_mw"] for row in rows_of(visitor.get(f"/jobs/{job}/result/data/generation"))]
    assert list(map(float, demand)) == pytest.approx([160, 170, 190, 180])
    assert f"'{ODD_NAMES['gas']} (MW)" in rows_of(visitor.get(f"/jobs/{job}/result/data/plants"))[0]
    assert visitor.get(f"/jobs/{job}/result/data/nothing").status_code == 404


def test_a_job_with_no_result_has_no_page_and_no_report(visitor):
    job = visitor.post("/v1/jobs", json={"case": priced(10)}).json()["id"]
    assert visitor.get(f"/jobs/{job}/result", follow_redirects=False).headers["Location"] == f"/jobs/{job}"
    assert visitor.get(f"/v1/jobs/{job}/report").status_code == 409
    assert visitor.get(f"/jobs/{uuid4()}/result").status_code == 404


def test_a_comparison_is_made_read_listed_and_deleted(visitor, solve, backend):
    assert "No comparisons yet" in text_of(visitor.get("/comparisons"))
    dear, cheap = solve(priced(10)), solve(priced(8))
    assert visitor.get("/comparisons/new", params={"job": [cheap]}).text.count(" checked") == 1
    page = visitor.submit("/comparisons", {"job": [cheap, dear], "name": "<i>Gas</i>"})
    assert "Job 2 (Extensive form) is cheaper than Job 1 (Extensive form)" in text_of(page)
    assert "by 100 (20 % of the baseline)" in text_of(page)
    assert "Thermal units / gas / cost per MWh 10 8" in text_of(page)
    assert "Their cases differ in “Thermal units / gas / cost per MWh”" in text_of(page)
    assert "gas: output MW 50 50" in text_of(page)
    assert [row["mean_cost"] for row in rows_of(visitor.get(f"{page.url}/figures"))] == ["500", "400"]
    assert list(rows_of(visitor.get(f"{page.url}/data/price-1"))[0].values())[2:] == ["10", "8"]
    assert "<i>Gas</i>" in text_of(visitor.get("/comparisons"))
    for job in (dear, cheap):
        with backend.database.write() as session:
            session.execute(delete(JobRow).where(JobRow.id == UUID(job)))
        assert "Its job is no longer stored" in text_of(visitor.get(page.url))
    assert "No comparisons yet" in text_of(visitor.submit(f"{page.url.path}/delete"))


def test_a_comparison_says_what_it_can_tell(visitor, solve):
    def said(*jobs, **fields):
        return text_of(visitor.submit("/comparisons", {"job": jobs, **fields}))

    plan, knowing = (
        solve(example_document("first-plan"), method=each) for each in ("extensive", "wait-and-see")
    )
    assert re.search("Wait and see is cheaper than Extensive.*no sampling error", said(plan, knowing))
    assert "Decision Extensive form Wait and see, mean" in said(plan, knowing)
    assert "The baseline is Wait and see" in said(plan, knowing, baseline=knowing)
    assert "cannot be compared" in said(plan, solve(priced(10)))
    named = [solve(priced(10), labels={"name": name}) for name in ("Monday", "Tuesday")]
    assert "Tuesday and Monday cost the same" in said(*named)


@pytest.mark.parametrize(("paths", "verdict"), [(2, "is not significant"), (16, "is significant")])
def test_a_sampled_difference_is_significant_only_with_enough_paths(visitor, solve, paths, verdict):
    jobs = [
        solve(lake(paths=paths), method=each, options=QUICK) for each in ("rolling-horizon", "wait-and-see")
    ]
    page = visitor.submit("/comparisons", {"job": jobs})
    assert verdict in text_of(page)
    assert ("is cheaper than" in text_of(page)) == (verdict == "is significant")
    rows = rows_of(visitor.get(f"{page.url}/data/cost-distributions"))
    mean = sum(float(row["cost"]) * float(row["probability"]) for row in rows if row["job"] == "Wait and see")
    assert mean == pytest.approx(visitor.get(f"/v1/jobs/{jobs[1]}/result").json()["cost"]["mean"])


def test_a_bad_choice_of_jobs_is_explained_and_nothing_is_stored(visitor, solve):
    one, two = solve(priced(10)), solve(priced(8))
    for fields, words in [
        ({"job": [one, one, "nonsense"]}, "Tick at least two jobs"),
        ({"job": [one, str(uuid4())]}, "has no result"),
        ({"job": [one, two], "baseline": str(uuid4())}, "must be one of the jobs"),
        ({"job": [one, two], "name": "x" * 201}, "name"),
    ]:
        page = visitor.submit("/comparisons", fields)
        assert (page.status_code, words in text_of(page)) == (422, True)
    assert visitor.get("/v1/comparisons").json()["items"] == []
