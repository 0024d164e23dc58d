import base64
import json
import socket
import ssl
from uuid import uuid4

import pytest
import redis

from app.services import broker as module
from app.services.broker import Broker, BrokerUnavailableError
from app.services.errors import SetupError
from app.services.settings import load_settings
from tests.support.servers import REDIS_URL, redis_queue, settings_with


def test_a_message_is_json_with_only_the_id_under_the_queue_s_prefix(monkeypatch, tmp_path):
    monkeypatch.setenv("CELERY_BROKER_URL", f"redis+socket://{tmp_path}/another-program")
    monkeypatch.setenv("CELERY_RESULT_BACKEND", "another-program")
    job_id = uuid4()
    with redis_queue() as queue, redis.Redis.from_url(REDIS_URL) as client:
        broker = Broker(settings_with(broker_url=REDIS_URL, queue=queue))
        assert broker.backlog() == 0
        broker.send(job_id)
        assert broker.backlog() == 1
        message = json.loads(client.lindex(f"{queue}:{queue}", 0))
    assert message["content-type"] == "application/json"
    assert json.loads(base64.b64decode(message["body"]))[:2] == [[str(job_id)], {}]


@pytest.mark.parametrize("hangs", [False, True])
def test_a_broker_that_refuses_or_hangs_is_unavailable(hangs, monkeypatch):
    monkeypatch.setattr(module, "TIMEOUT_SECONDS", 0.1)
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if hangs:
            dead.listen()
        broker = Broker(settings_with(broker_url=f"redis://127.0.0.1:{dead.getsockname()[1]}"))
        with pytest.raises(BrokerUnavailableError):
            broker.send(uuid4())
        with pytest.raises(BrokerUnavailableError):
            broker.backlog()


@pytest.mark.parametrize(
    ("options", "check"), [("", ssl.CERT_REQUIRED), ("?ssl_cert_reqs=none", ssl.CERT_NONE)]
)
def test_a_certificate_is_checked_unless_the_url_says_not_to(options, check):
    app = module.celery_app(settings_with(broker_url=f"rediss://:a%3Bb@127.0.0.1/1{options}"))
    for connection in (app.connection_for_read(), app.connection_for_write()):  # which do not connect yet
        assert (connection.ssl, connection.password) == ({"ssl_cert_reqs": check}, "a;b")


@pytest.mark.parametrize(
    "url",
    [
        "redis://:secret@h/jobs",
        "redis://:secret@h:x/0",
        "redis://:secret;1@h/0",
        "redis://:secret/1@h/0",
        "redis://:secret@h/0?db=1",
        "redis://:secret@h/0?ssl_cert_reqs=required",
        "rediss://:secret@h/0?ssl_cert_reqs=yes",
        "redis+socket://",
    ],
)
def test_a_url_that_would_be_misread_is_refused_without_showing_its_password(url):
    with pytest.raises(SetupError, match="HEADRACE_BROKER_URL") as refusal:
        load_settings(broker_url=url)
    assert "secret" not in str(refusal.value)
