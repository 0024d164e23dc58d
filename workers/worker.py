"""The Celery worker. Its slots are threads, which only wait: each solve has a process of its own."""

import logging
import signal
import threading
from contextlib import closing

from celery.worker import state

from app.services.attempts import Attempts
from app.services.backend import Backend
from app.services.broker import RUN_JOB, celery_app
from workers.launcher import Launcher
from workers.lifeline import watch_parent
from workers.slots import Slots
from workers.station import Station

log = logging.getLogger(__name__)

SHUTDOWN_SECONDS = 15
WAKE_SECONDS = 0.1
CONSUMER_SETTINGS = {
    # A message is acknowledged as its job starts. From then on the lease guards the job, not the broker.
    "task_acks_late": False,
    # A busy worker must leave waiting jobs to the others.
    "worker_prefetch_multiplier": 1,
    "worker_disable_prefetch": True,
    "worker_enable_remote_control": False,
    "worker_cancel_long_running_tasks_on_connection_loss": False,
    "broker_connection_retry_on_startup": True,
    "broker_connection_max_retries": None,
    "broker_channel_error_retry": True,
}


def work(backend: Backend, *, with_parent: bool) -> int:
    """Runs jobs until told to stop, and gives the exit status."""
    settings = backend.settings
    station = Station(backend, Attempts(backend.database, settings), Launcher())
    slots = Slots(station)

    def run(job_id: str) -> None:
        slots.fill_one()

    def on_ready(consumer: object) -> None:
        log.info("the worker is ready, with %d slots", settings.worker_slots)

    app = celery_app(settings)
    app.conf.update(CONSUMER_SETTINGS)
    app.task(name=RUN_JOB)(run)
    app.set_current()
    app.set_default()
    worker = app.WorkController(
        pool_cls="threads",
        concurrency=settings.worker_slots,
        ready_callback=on_ready,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    # Celery's loop is not told when a thread comes free, and would sleep for seconds with jobs waiting.
    worker.timer.call_repeatedly(WAKE_SECONDS, lambda: None)
    _stop_on_request(station.stopping, with_parent)
    with closing(station.launcher), slots.express():
        station.launcher.prepare()
        worker.start()
    return int(worker.exitcode or 0)


def _stop_on_request(stopping: threading.Event, with_parent: bool) -> None:
    def stop(*_: object) -> None:
        if state.should_stop is None:
            state.should_stop = 0  # Celery's own flag for a warm shutdown, holding the exit status
            signal.alarm(SHUTDOWN_SECONDS)  # ends the process even if the broker or the database hangs
            stopping.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    if with_parent:
        watch_parent(on_gone=stop)
