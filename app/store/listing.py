"""The list of jobs, and its filters."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Select, SQLColumnExpression, select
from sqlalchemy.orm import Session, aliased

from app.store.models.documents import NamedCaseRow
from app.store.models.integration import LabelRow
from app.store.models.jobs import JobRow

Span = tuple[datetime | None, datetime | None]
"""From the first instant, and before the second."""
FEW = 1000


def newest(
    session: Session,
    before: int,
    limit: int,
    *,
    among: Mapping[str, Sequence[object]],
    spans: Mapping[str, Span],
    labels: Sequence[tuple[str, str]],
    text: str = "",
) -> Sequence[JobRow]:
    """`among` and `spans` are by the name of a column."""
    query, order = select(JobRow.serial), JobRow.serial
    if text:
        query = query.where(_mentions(text))
    alone = []
    for name, values in among.items():
        query = query.where(getattr(JobRow, name).in_(values))
    for name, span in spans.items():
        if conditions := _within(name, *span):
            query = query.where(*conditions)
            alone.append(select(JobRow.serial).where(*conditions))
    labelled = [select(LabelRow.job_serial).filter_by(name=name, value=value) for name, value in labels]
    if (few := _few(session, labelled + alone)) is not None:
        has_labels = (each.where(LabelRow.job_serial == JobRow.serial).exists() for each in labelled)
        query = query.where(JobRow.serial.in_(few), *has_labels)
    else:
        for name, value in labels:
            label = aliased(LabelRow)
            query = query.join(label, label.job_serial == JobRow.serial)
            query, order = query.where(label.name == name, label.value == value), label.job_serial
    # Only numbers are sorted, so that whole rows are read for the page alone.
    page = session.scalars(query.where(order < before).order_by(order.desc()).limit(limit)).all()
    return session.scalars(select(JobRow).where(JobRow.serial.in_(page)).order_by(JobRow.serial.desc())).all()


def _mentions(text: str) -> ColumnElement[bool]:
    """In the name of its case or its system, or in a label's value."""

    def has(column: SQLColumnExpression[Any]) -> ColumnElement[bool]:
        return column.icontains(text, autoescape=True)

    return (
        has(JobRow.subject)
        | JobRow.scenario_set_id.in_(select(NamedCaseRow.scenario_set_id).where(has(NamedCaseRow.name)))
        | JobRow.serial.in_(select(LabelRow.job_serial).where(has(LabelRow.value)))
    )


def _within(name: str, start: datetime | None, end: datetime | None) -> list[ColumnElement[bool]]:
    column = getattr(JobRow, name)
    return ([column >= start] if start else []) + ([column < end] if end else [])


def _few(session: Session, filters: Sequence[Select[int]]) -> Sequence[int] | None:
    """The jobs of a filter that few pass. The planner cannot tell which that is, and may read every job."""
    found = (session.scalars(each.limit(FEW + 1)).all() for each in filters)
    return next((serials for serials in found if len(serials) <= FEW), None)
