"""How a plan differs from the one before it, over the time that both cover."""

import numpy as np

from app.model.arrays import Floats
from app.model.faults import field_path
from app.model.replan import Change, Changes
from app.planning.plan import Key
from app.planning.replanning.course import AGREEMENT, Course
from app.planning.replanning.horizon import SAME_SECONDS, instant

MOST_LISTED = 50


def changes(before: Course, after: Course) -> Changes | None:
    """None if they have no time in common."""
    begin, end = max(before.edges[0], after.edges[0]), min(before.edges[-1], after.edges[-1])
    if end - begin < SAME_SECONDS:
        return None
    edges = np.unique(np.concatenate([before.edges, after.edges]).clip(begin, end))
    hours, found = np.diff(edges) / 3600, []
    for key in (key for key in after.means if key in before.means):
        old, new = _over(before, key, edges), _over(after, key, edges)
        size = np.maximum(np.abs(old), np.abs(new))
        differs = np.abs(new - old) > AGREEMENT * np.maximum(size, 1.0)
        if not differs.any() or np.isnan(size).any():  # a price may be undefined
            continue
        at = int(np.abs(new - old).argmax())
        change = Change(
            path=field_path(*key),
            mean_before=float(np.average(old, weights=hours)),
            mean_after=float(np.average(new, weights=hours)),
            largest_difference=float(new[at] - old[at]),
            largest_at=instant(edges[at + _is_level(key)]),
            hours_changed=float(hours[differs].sum()),
        )
        found.append((key.quantity != "on", -float(np.abs(new - old) @ hours / (size @ hours)), change))
    largest = [change for _, _, change in sorted(found, key=lambda each: each[:2])[:MOST_LISTED]]
    return Changes(start=instant(begin), end=instant(end), changed=len(found), largest=largest)


def _is_level(key: Key) -> bool:
    return key.quantity.startswith("storage_")


def _over(course: Course, key: Key, edges: Floats) -> Floats:
    if _is_level(key):
        return course.storage(key, edges[1:])
    values: Floats = course.means[key][np.searchsorted(course.edges, edges[:-1], side="right") - 1]
    return values
