"""Pure computation: no HTTP, database or Celery."""
