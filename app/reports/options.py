"""Methods' options in a planner's words, which forms, job pages and results share."""

from collections.abc import Mapping
from decimal import Decimal

from app.reports.numbers import number_text
from app.reports.wording import words

# Where an option's name would not do as its label.
_LABELS = {
    "gap": "Stop at a gap of",
    "time_limit_seconds": "Time limit",
    "seed": "Random seed",
    "max_iterations": "Most iterations",
    "max_scenarios": "Most scenarios",
    "non_anticipative_steps": "Steps without foresight",
    "replan": "Replan at every step",
}
UNITS = {"gap": "%", "time_limit_seconds": "seconds"}
CHOICES = {
    "auto": "Automatic",
    "cvar": "CVaR",
    "highs": "HiGHS",
    "ortools": "OR-Tools",
    "piqp": "PIQP",
    "takriti_birge": "Takriti and Birge",
}


def option_label(key: str) -> str:
    return _LABELS.get(key) or words(key)


def choice_label(value: str) -> str:
    return CHOICES.get(value) or words(value)


def option_text(key: str, value: object) -> str:
    """A number, or a list of them, in the option's unit."""
    if isinstance(value, list):
        return "; ".join(option_text(key, each) for each in value)
    if UNITS.get(key) == "%" and isinstance(value, int | float):
        value = shifted(value, 2)
    return number_text(value) if isinstance(value, float) else str(value)


def option_rows(options: Mapping[str, object]) -> list[tuple[str, str]]:
    return [(option_label(key), _shown(key, value)) for key, value in options.items() if value is not None]


def shifted(value: float, places: int) -> float:
    """In decimal, so that 0.07 % comes back as it was typed."""
    return float(Decimal(repr(value)).scaleb(places))


def _shown(key: str, value: object) -> str:
    match value:
        case bool():
            return "Yes" if value else "No"
        case str():
            return choice_label(value)
        case dict():
            return "Given"
    return f"{option_text(key, value)} {UNITS.get(key, '')}".strip()
