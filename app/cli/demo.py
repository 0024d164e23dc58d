"""`headrace demo`."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from app.cli.embedded import embedded_service
from app.cli.exits import UnavailableError, tell
from app.cli.remote import connected
from app.cli.submit import await_plan
from app.examples import EXAMPLES, example_document
from app.model.checks import parse_case
from app.services.errors import SetupError

EXAMPLE = "quebec-4"
SCENARIOS = 100
REQUEST = {"method": "progressive-hedging", "options": {"group_size": 10}}


def run_demo() -> None:
    tell("Starting a service: API, worker, database and broker.")
    try:
        with TemporaryDirectory(prefix="headrace-") as folder, embedded_service(Path(folder), port=0) as url:
            _solve_through(url)
    except SetupError as error:
        raise UnavailableError(f"The service cannot start: {error}") from None
    tell("")
    tell("The service has stopped. To see plans with their charts, and to try your own data:", _next_steps())


def _next_steps() -> list[str]:
    """`make demo` leaves the command off the PATH, so it is named as it was called."""
    command = "headrace" if shutil.which("headrace") else sys.argv[0]
    return [f"run {command} serve", "open http://127.0.0.1:8000 in a browser"]


def _solve_through(url: str) -> None:
    tell(f"Submitting {EXAMPLE}. {EXAMPLES[EXAMPLE]}")
    tell("Energy sells at 1 per MWh, so the cost is minus the MWh produced or left in store.")
    case = parse_case(example_document(EXAMPLE, SCENARIOS))
    with connected(url) as client:
        await_plan(client, client.submit({"case": case.document(), **REQUEST}), case)
