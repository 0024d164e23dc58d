import threading

import pytest

from benchmarks import conformance
from tests.support.jobs import work_on


@pytest.fixture
def receiver():
    with conformance.webhook_receiver() as address:
        yield address


def test_schemathesis_finds_no_server_error_and_no_departure_from_the_document(
    start_api, key_for, attempts, receiver
):
    headers, client, stop = key_for("admin"), start_api(webhook_hosts=receiver), threading.Event()
    client.headers.update(headers)
    made = conformance.stock(client, receiver, lambda job_id: work_on(attempts, job_id))

    def end_new_jobs():  # or their event streams would never end
        while not stop.wait(0.5):
            for job in client.get("/v1/jobs", params={"status": "queued"}).json()["items"]:
                client.post(f"/v1/jobs/{job['id']}/cancel")

    ender = threading.Thread(target=end_new_jobs)
    ender.start()
    try:
        outcome = conformance.fuzz(client, made, "--phases=examples,fuzzing", "--max-examples=2")
    finally:
        stop.set()
        ender.join()
    assert outcome.passed, outcome.report
    assert outcome.operations == sum(map(len, client.get("/openapi.json").json()["paths"].values()))
