import html
import re

from app.api.access import is_page
from app.examples import example_document
from app.model.checks import parse_case
from app.services.replans.chore import tend
from app.web import home
from app.web.rendering import templates
from tests.support.browsing import text_of
from tests.support.jobs import create_case, queue_job
from tests.support.replans import definition, pond


def test_an_error_is_a_page_where_a_page_was_asked_for(visitor):
    page, route = visitor.get("/no/<b>such"), visitor.get("/v1/none")
    assert (page.status_code, route.status_code) == (404, 404)
    assert "There is nothing at /no/<b>such." in text_of(page)
    assert "<b>" not in page.text
    assert route.headers["content-type"] == "application/problem+json"


def test_a_fault_of_the_service_is_a_page_that_gives_nothing_away(visitor, monkeypatch):
    monkeypatch.setattr(home, "list_jobs", lambda *_: 1 / 0)
    page = visitor.get("/")
    assert page.status_code == 500
    assert "Something went wrong" in text_of(page)
    assert "division" not in page.text
    assert "content-security-policy" in page.headers


def test_pages_allow_no_inline_code_and_nothing_from_elsewhere(visitor):
    for path in ("/", "/jobs", "/keys", "/none"):
        headers = visitor.get(path).headers
        assert headers["content-security-policy"].startswith("default-src 'self';")
        assert not re.search(r"unsafe|\*|https?:", headers["content-security-policy"])
        assert (headers["x-frame-options"], headers["cache-control"]) == ("DENY", "no-store")
    assert visitor.get("/v1/jobs").headers["x-content-type-options"] == "nosniff"


def test_no_template_holds_what_the_policy_would_refuse():
    inline = re.compile(
        r"""\sstyle=|\son[a-z]+=|<style|<script(?![^>]*(src=|application/json))|(src|href)="https?:"""
    )
    pages = [
        name for name in templates.list_templates() if "<html" not in source(name) or name == "base.html"
    ]
    assert len(pages) > 10
    assert [name for name in pages if inline.search(source(name))] == []


def source(name):
    return templates.loader.get_source(templates, name)[0]


def test_a_static_file_is_kept_for_good_only_under_its_digest(visitor, key_for):
    key_for("admin")  # the sign-in page needs them too
    address = re.search(r'href="(/static/site\.css\?v=\w+)"', visitor.get("/").text)[1]
    kept, other = (
        visitor.get(address),
        visitor.get("/static/site.css?v=0", headers={"Accept-Encoding": "identity"}),
    )
    assert ("immutable" in kept.headers["cache-control"], kept.headers["content-encoding"]) == (True, "gzip")
    assert (other.headers["cache-control"], other.content) == ("no-cache", kept.content)
    assert visitor.get("/static/missing.css").status_code == 404


def test_pages_stay_out_of_the_description_of_the_api(visitor):
    assert not any(map(is_page, visitor.get("/openapi.json").json()["paths"]))


def test_the_home_page_shows_recent_jobs_by_name(visitor, backend):
    assert "Bring a case" in text_of(visitor.get("/"))
    queue_job(backend.database)
    assert "Town" in text_of(visitor.get("/")).partition("Recent jobs")[2]


def test_a_reader_can_follow_every_link_and_is_offered_no_change(visitor, backend, solve, key_for):
    case = create_case(backend.database, "Lac <b>", parse_case(example_document("first-plan")))
    solved = [solve(None, **case.pins, options={"threads": 1}) for _ in range(2)]
    visitor.post("/v1/comparisons", json={"job_ids": solved}).raise_for_status()
    queue_job(backend.database)
    visitor.sign_in(key_for("read")["Authorization"])
    waiting, seen = ["/"], set()
    for address in waiting:
        kind = re.sub(r"[0-9a-f-]{36}|=[^&]*", "", address)
        if kind in seen or not is_page(address):
            continue
        seen.add(kind)
        page = visitor.get(address)
        assert page.status_code == 200, address
        if page.headers["content-type"].startswith("text/html"):
            assert (page.text.count("<h1"), "Lac <b>" in page.text) == (1, False), address
            forms = re.findall(r'<form[^>]*method="post".*?</form>', page.text.partition("<main")[2], re.S)
            assert not any("<button" in form for form in forms), address
            waiting += map(html.unescape, re.findall(r'<a [^>]*href="(/[^"#]*)', page.text))
    assert len(seen) > 15


def test_the_home_page_names_a_replan_that_needs_attention(visitor, backend):
    nightly = definition(pond("2130-01-01T00:00:00Z"), forecasts={"inflow": {"max_age_hours": 1}})
    replan = visitor.post("/v1/replans", json=nightly).json()
    assert "needs attention" not in text_of(visitor.get("/"))
    visitor.post(f"/v1/replans/{replan['id']}/runs")  # with no forecast
    tend(backend.database, backend.settings)
    assert f"{replan['name']} needs attention Its last run failed on" in text_of(visitor.get("/"))
