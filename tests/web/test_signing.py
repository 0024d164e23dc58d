import re
from contextlib import closing
from datetime import timedelta
from uuid import uuid4

import pytest
from sqlalchemy import select

from app.api import identity
from app.api.identity import SESSION_COOKIE
from app.services import sessions
from app.services.backup import back_up
from app.services.jobs import read_job
from app.services.keys import KeyRequest, create_key, digest, list_keys, revoke_key
from app.store.database import Database
from app.store.models.access import SessionRow
from app.store.models.base import Base
from app.web.site import ROUTERS
from tests.support.browsing import Visitor, text_of
from tests.support.jobs import queue_job
from tests.support.servers import database, database_url, throwaway_postgres  # noqa: F401


@pytest.fixture(autouse=True)
def _never_stale(monkeypatch):
    monkeypatch.setattr(identity, "FRESH_SECONDS", 0)


@pytest.fixture
def sign_in(visitor, key_for):
    return lambda role: visitor.sign_in(key_for(role)["Authorization"])


def everything_stored(backend):
    with backend.database.read() as session:
        return str([session.execute(select(table)).all() for table in Base.metadata.sorted_tables])


def test_signing_in_leads_back_to_the_page_that_was_wanted(visitor, key_for):
    secret = key_for("read")["Authorization"].split()[1]
    asked = visitor.get("/jobs?status=failed")
    assert (asked.url.path, asked.url.params["next"]) == ("/sign-in", "/jobs?status=failed")
    wrong = visitor.submit("/sign-in", {"key": secret[:-1]})
    assert (wrong.status_code, "The key is not known." in text_of(wrong)) == (422, True)
    assert secret[:-1] not in wrong.text
    right = visitor.submit("/sign-in", {"key": f" {secret}\n", "next": asked.url.params["next"]})
    assert right.url.raw_path == b"/jobs?status=failed"


def test_signing_in_never_leads_to_another_site(visitor, key_for):
    secret = key_for("read")["Authorization"].split()[1]
    for wanted in (
        "https://example.invalid",
        "//example.invalid",
        "/\\example.invalid",
        "/\t/example.invalid",
    ):
        fields = {"key": secret, "next": wanted}
        assert visitor.submit("/sign-in", fields, follow_redirects=False).headers["location"] == "/"
        assert (
            visitor.get("/sign-in", params={"next": wanted}, follow_redirects=False).headers["location"]
            == "/"
        )


@pytest.mark.parametrize(
    ("headers", "is_secure"),
    [
        ({}, False),
        ({"X-Forwarded-Proto": "https"}, True),
        ({"Origin": "https://plan.example", "Sec-Fetch-Site": "same-origin"}, True),
    ],
)
def test_the_cookie_is_guarded_and_not_stored(visitor, key_for, backend, headers, is_secure):
    fields = {"key": key_for("read")["Authorization"].split()[1]}
    cookie = visitor.submit("/sign-in", fields, headers=headers, follow_redirects=False).headers["set-cookie"]
    assert {"HttpOnly", "SameSite=lax", "Max-Age=43200"} <= set(cookie.split("; "))
    assert cookie.endswith("; Secure") == is_secure
    assert visitor.cookies[SESSION_COOKIE] not in everything_stored(backend)


def test_a_session_reads_the_api_but_cannot_change_through_it(visitor, sign_in, backend):
    job_id = queue_job(backend.database)
    sign_in("admin")
    assert visitor.get(f"/v1/jobs/{job_id}").status_code == 200
    assert visitor.post(f"/v1/jobs/{job_id}/cancel").status_code == 401
    as_key = {"Authorization": f"Bearer {visitor.cookies[SESSION_COOKIE]}"}
    assert visitor.get("/v1/jobs", headers=as_key).status_code == 401


@pytest.mark.parametrize("how", ["signing out", "revoking", "time"])
def test_a_session_ends_on_the_server(visitor, sign_in, backend, address, how):
    sign_in("read")
    copied = {"Cookie": f"{SESSION_COOKIE}={visitor.cookies[SESSION_COOKIE]}"}
    assert visitor.get("/v1/jobs", headers=copied).status_code == 200
    if how == "signing out":
        assert "You are signed out." in text_of(visitor.submit("/sign-out"))
    elif how == "revoking":
        revoke_key(backend.database, list_keys(backend.database, None, 1).items[0].id)
    else:
        with backend.database.write() as session:
            session.scalar(select(SessionRow)).ends_at -= timedelta(hours=12)
    assert visitor.get("/v1/jobs", headers=copied).status_code == 401
    assert visitor.get("/jobs").url.path == "/sign-in"
    late = visitor.submit("/keys", headers={"Referer": f"{address}/keys?cursor=9"})
    assert (late.url.params["next"], "nothing was changed" in text_of(late)) == ("/keys?cursor=9", True)


@pytest.mark.parametrize("role", [None, "submit"])
def test_a_form_must_come_from_our_own_page(visitor, sign_in, backend, address, role):
    cancel = f"/jobs/{(job_id := queue_job(backend.database))}/cancel"
    with Visitor(address) as other:
        anothers = other.hidden_fields()
    if role:
        sign_in(role)
    for path in (cancel, "/sign-in", "/sign-out"):
        refused = [
            visitor.post(path),
            visitor.post(path, data={"form_token": "é"}),
            visitor.submit(path, anothers),
            visitor.submit(path, headers={"Origin": "http://localhost:1"}),
            visitor.submit(path, headers={"Origin": "null"}),
            visitor.submit(path, headers={"Sec-Fetch-Site": "same-site"}),
        ]
        assert {response.status_code for response in refused} == {403}
    assert read_job(backend.database, job_id).status == "queued"
    visitor.submit(cancel, headers={"Origin": address})
    assert read_job(backend.database, job_id).status == "cancelled"


def test_nobody_without_a_key_can_send_much(visitor, key_for):
    key_for("admin")
    assert visitor.submit("/sign-in", {"key": "x" * 20_000}).status_code == 413


def test_a_role_hides_and_refuses_what_it_may_not_do(visitor, sign_in, backend):
    job = f"/jobs/{queue_job(backend.database)}"
    sign_in("read")
    page = visitor.get(job).text
    assert ("Cancel the job" in page, 'href="/keys"' in page) == (False, False)
    assert visitor.submit(f"{job}/cancel").status_code == 403
    sign_in("submit")
    assert "Cancel the job" in visitor.get(job).text
    refused = [
        visitor.get("/keys"),
        visitor.get("/keys/activity"),
        visitor.submit("/keys", {"name": "x", "role": "admin"}),
    ]
    assert {response.status_code for response in refused} == {403}


def test_the_first_key_is_an_admins_and_signs_its_maker_in(visitor, backend, address):
    assert visitor.submit("/keys", {"name": ""}).status_code == 422
    made = visitor.submit("/keys", {"name": "Zoë <ops>", "role": "read"})
    secret = re.search(r"headrace_[0-9a-f]{64}", made.text)[0]
    assert "Zoë <ops> Yours Administrator" in text_of(visitor.get("/keys"))
    assert secret not in everything_stored(backend)
    with Visitor(address) as other:
        assert other.get("/").url.path == "/sign-in"
        assert other.sign_in(secret).url.path == "/"
    token = dict(re.findall(r'name="(form_\w+)" value="(\w+)"', made.text))
    assert "You are signed out." in text_of(visitor.post("/sign-out", data=token))


def test_a_key_is_made_once_and_its_revocation_is_on_record(visitor, sign_in, backend):
    sign_in("admin")
    fields = visitor.hidden_fields() | {"name": "trading", "role": "submit"}
    assert "headrace_" in text_of(visitor.post("/keys", data=fields))
    assert "made already" in text_of(visitor.post("/keys", data=fields))
    newest, _ = list_keys(backend.database, None, 9).items
    assert "The key of trading is revoked." in text_of(visitor.submit(f"/keys/{newest.id}/revoke"))
    assert "is revoked." not in text_of(visitor.get("/keys"))
    record = text_of(visitor.get("/keys/activity"))
    assert f"tester POST /keys/{newest.id}/revoke Done" in record
    assert "tester POST /sign-in Done" in record


def test_a_key_keeps_only_its_newest_sessions(database, monkeypatch):  # noqa: F811
    monkeypatch.setattr(sessions, "MOST_FOR_A_KEY", 1)
    one, other = (create_key(database, KeyRequest(name=name, role="read")) for name in "ab")
    _, *kept = [sessions.begin(database, key.id) for key in (one, other, one)]
    assert {each: caller.name for each, caller in sessions.signed_in(database).items()} == {
        digest(kept[0]): "b",
        digest(kept[1]): "a",
    }


def test_a_backup_holds_no_session(sign_in, backend, tmp_path):
    sign_in("read")
    back_up(backend.database, tmp_path / "backup.db")
    with closing(Database(f"sqlite:///{tmp_path}/backup.db")) as backup:
        assert (len(list_keys(backup, None, 9).items), sessions.signed_in(backup)) == (1, {})


def test_no_page_can_be_posted_to_without_its_token_or_its_role(visitor, sign_in):
    """Every route is tried, so a new one is too."""
    posted = {re.sub(r"{\w+}", str(uuid4()), path) for router in ROUTERS for path in _posted_to(router)}
    assert len(posted) > 30
    sign_in("admin")
    assert {path for path in posted if "out of date" not in visitor.post(path).text} == set()
    sign_in("read")
    others = posted - {"/sign-in", "/sign-out"}
    assert {path for path in others if "needs the role" not in visitor.submit(path).text} == set()


def _posted_to(router):
    for route in router.routes:
        if hasattr(route, "original_router"):
            yield from _posted_to(route.original_router)
        elif "POST" in route.methods:
            yield route.path
