"""Strict JSON in, readable JSON out."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from app.formats.syntax import DEEPEST, TOO_DEEP, error_after, whole_number
from app.model.checks.report import Report, Spot
from app.model.faults import InvalidInputError

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]', re.DOTALL)
_LINE_WIDTH = 100


class _WithRepeats(dict[str, Any]):
    repeated: list[str]


def load_json(text: str) -> object:
    try:
        document = json.loads(text, object_pairs_hook=_gather, parse_int=whole_number)
        report = Report()
        _inspect(Spot(report), document)
    except json.JSONDecodeError as error:
        raise error_after(text[: error.pos], f"not valid JSON: {_problem(error)}") from None
    except RecursionError:
        raise error_after(text[: next(_too_deep(text), 0)], TOO_DEEP) from None
    if report.count:
        raise InvalidInputError(report.faults())
    return document


def _gather(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) == len(pairs):
        return fields
    marked = _WithRepeats(fields)
    marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return marked


def _inspect(at: Spot, value: object) -> None:
    if not isinstance(value, dict | list):
        return
    if len(at.path) >= DEEPEST:
        raise RecursionError
    for key in value.repeated if isinstance(value, _WithRepeats) else ():
        (at / key).fault("is given more than once")
    for part, entry in value.items() if isinstance(value, dict) else enumerate(value):
        if type(entry) is not float:
            _inspect(at / part, entry)


def _too_deep(text: str) -> Iterator[int]:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > DEEPEST:
            yield token.start()


def _problem(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip(", \t\n")
    if not after:
        return "the text ends too soon"
    if after.startswith(("//", "/*", "#")):
        return "it has no comments, though YAML does"
    if after[0] in "]}" and (before.endswith(",") or error.doc[error.pos] == ","):
        return "a comma may not come before a closing bracket"
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at")


def dump_json(value: object, indent: str = "") -> str:
    """Indented, but with a list of numbers, or a short set of plain fields, on one line."""
    inner = indent + "  "
    if isinstance(value, list) and any(isinstance(entry, dict | list) for entry in value):
        return "[\n" + ",\n".join(inner + dump_json(entry, inner) for entry in value) + f"\n{indent}]"
    if not isinstance(value, dict):
        return _one_line(value)
    if not any(isinstance(entry, dict | list) for entry in value.values()):
        line = _one_line(value)
        if len(indent) + len(line) <= _LINE_WIDTH:
            return line
    lines = (f"{inner}{_one_line(key)}: {dump_json(entry, inner)}" for key, entry in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
