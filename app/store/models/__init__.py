"""The tables. Importing any of them loads them all, so that `Base.metadata` is whole."""

from app.store.models import access, documents, integration, jobs, replans, running

__all__ = ["access", "documents", "integration", "jobs", "replans", "running"]
