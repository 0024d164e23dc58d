"""JSON Merge Patch, as RFC 7396 defines it."""

from typing import Any


def patched(target: object, patch: object) -> Any:
    """Changes neither. Fields keep their places and new ones come last, as the order of assets matters."""
    if not isinstance(patch, dict):
        return patch
    merged = dict(target) if isinstance(target, dict) else {}
    for name, value in patch.items():
        if value is None:
            merged.pop(name, None)
        else:
            merged[name] = patched(merged.get(name), value)
    return merged
