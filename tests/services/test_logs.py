import json
import logging
from uuid import uuid4

from app.services.logs import JsonLines


def test_a_line_is_one_json_object_with_the_ids_that_it_names(caplog):
    job, replan, log = uuid4(), uuid4(), logging.getLogger("workers.supervisor")
    caplog.handler.setFormatter(JsonLines())
    log.warning("after %d tries and 5 %% more, replan %s gave job %s to %s", 3, replan, job, "a\nworker")
    try:
        raise OSError("the disk is full")
    except OSError:
        log.exception("job %s met an error", job)
    log.error("100% plain")
    first, second, third = map(json.loads, caplog.text.splitlines())
    assert (first["job_id"], first["replan_id"], first["level"]) == (str(job), str(replan), "WARNING")
    assert first["message"] == f"after 3 tries and 5 % more, replan {replan} gave job {job} to a\nworker"
    assert (second["job_id"], second["traceback"].splitlines()[-1]) == (str(job), "OSError: the disk is full")
    assert list(third) == ["time", "level", "logger", "pid", "message"]
    assert third["time"].endswith("+00:00")
