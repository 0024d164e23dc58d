"""The templates' environment: everything is escaped, and a misspelt name is an error."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from app.model.checks.wording import counted
from app.reports.assets import map_style_id
from app.reports.numbers import duration, elapsed, figure, local_time, money, percent
from app.reports.wording import method_name, raised, sentence, words

NOTHING = "\N{EN DASH}"


def moment(instant: datetime) -> Markup:
    """For when something happened. A page's script puts it in the reader's own time zone."""
    return Markup('<time datetime="{}" data-moment>{}</time>').format(
        instant.isoformat(timespec="seconds"), local_time(instant, "UTC")
    )


FILTERS: tuple[Callable[..., str], ...] = (
    counted,
    duration,
    elapsed,
    figure,
    local_time,
    method_name,
    moment,
    money,
    percent,
    raised,
    sentence,
    words,
)


def environment(*packages: str, **names: object) -> Environment:
    """Finds templates in the packages and then in this one. Each sees `names`, and the macros as `ui`."""
    made = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, "app.reports")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.filters |= {show.__name__: _or_nothing(show) for show in FILTERS}
    made.globals |= names | {"map_style_id": map_style_id}
    made.globals["ui"] = made.get_template("ui.html").module
    return made


def _or_nothing(show: Callable[..., str]) -> Callable[..., str]:
    def shown(value: object, *arguments: Any, **named: Any) -> str:
        return NOTHING if value is None else show(value, *arguments, **named)

    return shown
