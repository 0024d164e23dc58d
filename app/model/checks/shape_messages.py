"""Says in plain words why a value has the wrong type or size."""

from pydantic_core import ErrorDetails

from app.model.checks.wording import number_hint, shown

_DATE = "must be a date and time with its offset from UTC, such as 2030-01-31T00:00:00Z"
_FIELDS = "must be a set of fields"
_REQUIREMENTS = {
    "bool_type": "must be true or false",
    "datetime_from_date_parsing": _DATE,
    "datetime_parsing": _DATE,
    "datetime_type": _DATE,
    "dict_type": "must be a set of entries, each under its name",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "int_type": "must be a whole number, written without a decimal point",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "list_type": "must be a list",
    "literal_error": "must be {expected}",
    "model_attributes_type": _FIELDS,
    "model_type": _FIELDS,
    "string_pattern_mismatch": "must be free of control characters",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode text",
    "timezone_aware": _DATE,
    "value_error": "{error}",
}
_SIZES = {
    "string_too_long": "must have at most {max_length:,} characters",
    "string_too_short": "must not be empty",
    "too_short": "must have {min_length} or more entries",
}


def date_message(value: object) -> str:
    return f"{_DATE}, but is {shown(value)}"


def explain(error: ErrorDetails) -> str:
    kind, context, value = error["type"], error.get("ctx", {}), error["input"]
    if kind in _SIZES:
        return _SIZES[kind].format(**context)
    if kind == "int_type" and isinstance(value, float):  # `shown` would hide the point of 4.0
        return f"{_REQUIREMENTS[kind]}, but is {value}"
    requirement = _REQUIREMENTS[kind].format(**context) if kind in _REQUIREMENTS else error["msg"]
    return f"{requirement}, but is {shown(value)}{_hint(kind, value)}"


def _hint(kind: str, value: object) -> str:
    if kind == "string_type" and isinstance(value, int | float):
        return "; put it in quotes"
    if kind in ("model_type", "dict_type") and value is None:
        return "; write {} if there is nothing to say"
    return number_hint(value) if kind in ("float_type", "int_type", "value_error") else ""
