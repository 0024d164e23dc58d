"""The list of jobs, and its filters."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session, aliased

from app.store.models.integration import LabelRow
from app.store.models.jobs import JobRow

Span = tuple[datetime | None, datetime | None]
"""From the first instant, and before the second."""


def newest(
    session: Session,
    before: int,
    limit: int,
    *,
    among: Mapping[str, Sequence[object]],
    spans: Mapping[str, Span],
    labels: Sequence[tuple[str, str]],
) -> Sequence[JobRow]:
    """`among` and `spans` are by the name of a column."""
    query, order = select(JobRow.serial), JobRow.serial
    for name, value in labels:
        label = aliased(LabelRow)
        query = query.join(label, label.job_serial == JobRow.serial)
        query, order = query.where(label.name == name, label.value == value), label.job_serial
    for name, values in among.items():
        query = query.where(getattr(JobRow, name).in_(values))
    for name, (start, end) in spans.items():
        query = query.where(getattr(JobRow, name) >= start) if start else query
        query = query.where(getattr(JobRow, name) < end) if end else query
    # Only numbers are sorted, so that whole rows are read for the page alone.
    page = session.scalars(query.where(order < before).order_by(order.desc()).limit(limit)).all()
    return session.scalars(select(JobRow).where(JobRow.serial.in_(page)).order_by(JobRow.serial.desc())).all()
