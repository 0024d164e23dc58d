"""The Celery worker and the solver process it supervises."""
