"""How a command ends when it cannot do what was asked: a message and an exit code, with no traceback."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import typer

NO_PLAN = 1
BAD_INPUT = 2
UNAVAILABLE = 3
INTERRUPTED = 130

CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class UnavailableError(Exception):
    """A service, or the disk, did not do its part."""


def printable(text: object) -> str:
    """Text from a file or a server, with nothing left in it that a terminal would obey."""
    return CONTROL_CHARACTERS.sub(lambda match: repr(match[0])[1:-1], str(text))


def tell(headline: str, details: Iterable[object] = ()) -> None:
    typer.echo("\n".join([printable(headline), *(f"  {printable(line)}" for line in details)]), err=True)


def with_flags(text: object, flags: Mapping[str, str]) -> str:
    """Calls fields what the command line calls them: as the path of a fault, and where they are quoted."""
    line = str(text)
    for field, flag in flags.items():
        if line.startswith(f"{field}: "):
            line = flag + line.removeprefix(field)
        line = line.replace(f"`{field}`", flag)
    return line


@contextmanager
def explained(flags: Mapping[str, str] | None = None) -> Iterator[None]:
    from app.model.checks.wording import counted
    from app.model.faults import InvalidInputError
    from app.model.result import PlanningError

    try:
        yield
    except InvalidInputError as error:
        faults = [with_flags(fault, flags or {}) for fault in error.faults]
        tell(f"The input has {counted(len(faults), 'fault')}:", faults)
        raise typer.Exit(BAD_INPUT) from None
    except PlanningError as error:
        tell(f"No plan ({error.failure.kind}): {error.failure.message}", error.failure.violations)
        raise typer.Exit(NO_PLAN) from None
    except MemoryError:
        tell("No plan: this machine ran out of memory.")
        raise typer.Exit(NO_PLAN) from None
    except UnavailableError as error:
        tell(str(error))
        raise typer.Exit(UNAVAILABLE) from None
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def setup_errors() -> Iterator[None]:
    from app.services.errors import SetupError

    try:
        yield
    except SetupError as error:
        for line in f"error: {error}".splitlines():
            tell(line)
        raise typer.Exit(1) from None
