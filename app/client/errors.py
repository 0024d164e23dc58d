"""Why a call failed."""

from collections.abc import Sequence

from app.model.faults import Fault


class ServiceError(Exception):
    """The call did not succeed. `status` is None if no answer came, and `faults` are those of a 422."""

    def __init__(self, message: str, status: int | None = None, faults: Sequence[Fault] = ()) -> None:
        super().__init__("\n  ".join([message, *map(str, faults)]))
        self.status = status
        self.faults = list(faults)


class UnreachableError(ServiceError):
    """The service was down or busy for as long as the client could wait. It may answer later."""
