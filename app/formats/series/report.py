"""What was understood of a file."""

import numpy as np

from app.formats.series.lengths import name_of
from app.formats.series.record import Record, Series
from app.formats.series.zones import moment
from app.model.arrays import Floats
from app.model.series_import import Gap, SeriesReport, SeriesSummary

MOST_GAPS = 100


def report_of(record: Record) -> SeriesReport:
    edges, length = record.axis.edges, record.axis.length
    gaps: list[Gap] = []
    for series, values in zip(record.series, record.values.T, strict=True):
        turns = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False)).reshape(-1, 2)
        gaps += [
            Gap(series=series.name, start=moment(edges[first]), end=moment(edges[last]), steps=last - first)
            for first, last in turns[: MOST_GAPS - len(gaps)].tolist()
        ]
    return SeriesReport(
        source=record.source,
        layout=record.layout,
        time_zone=str(record.zone),
        step=name_of(length) if length else None,
        start=moment(edges[0]),
        end=moment(edges[-1]),
        steps=len(edges) - 1,
        series=[_summary(*pair) for pair in zip(record.series, record.values.T, strict=True)],
        gaps=gaps,
        notes=record.notes,
    )


def _summary(series: Series, values: Floats) -> SeriesSummary:
    known = values[~np.isnan(values)]
    low, mean, high = (known.min(), known.mean(), known.max()) if len(known) else (None, None, None)
    return SeriesSummary(
        name=series.name,
        source=series.source,
        unit=series.unit.name if series.unit else None,
        converted_from=series.converted_from.name if series.converted_from else None,
        missing=len(values) - len(known),
        filled=series.filled,
        minimum=low,
        mean=mean,
        maximum=high,
    )
