"""`headrace solve`."""

import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from app.cli.exports import TableFiles
from app.cli.files import write_report, write_result
from app.cli.policies import write_policy
from app.cli.progress import ProgressDisplay
from app.cli.request import Request
from app.cli.summary import print_summary
from app.planning.context import Observer


def solve_here(request: Request, tables: TableFiles) -> None:
    job = request.check(tables.faults(request.case_file))
    from app.planning.run import run  # a slow import, which bad input need not wait for

    # Python handles signals in the main thread only, so that thread stays out of the solvers.
    with (
        ProgressDisplay() as display,
        _cancelled_by_ctrl_c(display) as cancelled,
        ThreadPoolExecutor(1) as pool,
    ):
        report = pool.submit(run, job.case, job.admission, Observer(display.show, cancelled.is_set)).result()
    try:
        if request.out:
            write_result(report.result, request.out)
        if request.policy_out and report.policy:
            write_policy(report.policy.document(), request.policy_out)
        tables.write(report.tables, report.result.time_zone)
        if request.report:
            from app.reports.report import report_html
            from app.reports.result import Study, reader_of

            write_report(
                report_html(Study(report.result, job.case, reader_of(report.tables))), request.report
            )
    finally:
        print_summary(report.result, job.case)


@contextmanager
def _cancelled_by_ctrl_c(display: ProgressDisplay) -> Iterator[threading.Event]:
    cancelled = threading.Event()

    def cancel(number: int, frame: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # the system then ends even a solver that never returns
        cancelled.set()
        display.say("Stopping with the best plan so far. Press Ctrl-C again to quit without it.")

    before = signal.signal(signal.SIGINT, cancel)
    try:
        yield cancelled
    finally:
        signal.signal(signal.SIGINT, before)
