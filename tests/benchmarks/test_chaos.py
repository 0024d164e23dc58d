import sys

from benchmarks import chaos
from benchmarks.cluster import program
from tests.support.machine import require


def test_every_job_ends_once_and_right_whatever_is_killed():
    has_servers = all(map(program, ["initdb", "pg_ctl", "redis-server"]))
    require(has_servers and sys.platform == "linux", "this needs Linux, and the PostgreSQL and Redis servers")
    outcome = chaos.survive(jobs=40, pause_seconds=0.2, rounds=1)
    assert (outcome.jobs, outcome.right, outcome.strays) == (40, 40, 0)
    assert set(+outcome.blows) >= {"worker", "broker", "api", "database"}
