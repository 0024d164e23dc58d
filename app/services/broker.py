"""The broker carries job ids and nothing else. It may lose or repeat them.

A message only tells a worker to look: the database says which job is most urgent.
"""

import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from app.services.settings import Settings

RUN_JOB = "headrace.run_job"
TIMEOUT_SECONDS = 3


class BrokerUnavailableError(Exception):
    pass


def celery_app(settings: Settings) -> Celery:
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # meant for another program, and Celery would put them before our settings
    url = settings.required("broker_url")
    app = Celery("headrace", set_as_current=False)
    app.conf.update(
        broker_url=url,
        # Unless the URL says otherwise. Left to itself, kombu would accept any certificate.
        broker_use_ssl={"ssl_cert_reqs": ssl.CERT_REQUIRED} if url.startswith("rediss:") else False,
        broker_transport_options={
            "global_keyprefix": f"{settings.queue}:",
            # For a message that a worker fetched and then died with. One whose job has started is gone.
            "visibility_timeout": settings.lease_seconds,
            "socket_timeout": TIMEOUT_SECONDS,
            "socket_connect_timeout": TIMEOUT_SECONDS,
        },
        task_default_queue=settings.queue,
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
    )
    return app


class Broker:
    """The sending side. Each call has its own connection, so any thread may call and nothing goes stale."""

    def __init__(self, settings: Settings) -> None:
        self._app = celery_app(settings)
        self._queue = settings.queue

    def send(self, job_id: UUID) -> None:
        with self._connection() as connection:
            self._app.send_task(
                RUN_JOB, [str(job_id)], connection=connection, retry=False, ignore_result=True
            )

    def backlog(self) -> int:
        """How many messages wait for a worker."""
        with self._connection() as connection:
            return int(connection.default_channel.queue_declare(self._queue).message_count)

    @contextmanager
    def _connection(self) -> Iterator[Any]:
        try:
            with self._app.connection_for_write(transport_options={"max_retries": 0}) as connection:
                yield connection
        except (KombuError, RedisError, OSError) as error:
            raise BrokerUnavailableError(str(error)) from error
