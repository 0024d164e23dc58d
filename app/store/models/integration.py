"""Idempotency keys, batches and webhooks."""
