"""A client of the HTTP API. The names here are public; docs/integration.md describes them."""

from app.client.client import Client
from app.client.errors import ServiceError, UnreachableError
from app.client.views import Batch, Event, Job
from app.model.comparison import Comparison
from app.model.result import Result

__all__ = ["Batch", "Client", "Comparison", "Event", "Job", "Result", "ServiceError", "UnreachableError"]
