"""Why a use case was refused. Bad input raises `InvalidInputError` instead."""

from app.services.views import JobError


class NotFoundError(Exception):
    pass


class ConflictError(Exception):
    """The state of a job, or of something else, does not allow what was asked."""

    def __init__(self, message: str, job_status: str | None = None, failure: JobError | None = None) -> None:
        super().__init__(message)
        self.job_status = job_status
        self.failure = failure


class StaleError(Exception):
    """The thing has changed since the caller read it."""


class SetupError(Exception):
    """The service cannot start as it is set up. The message tells the operator what to change."""
