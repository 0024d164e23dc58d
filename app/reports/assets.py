"""The styles and scripts that ship with the product."""

import re
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from app.reports.plotly_script import with_lines_and_bars_only

PLOTLY = "plotly.min.js"


def static_files(package: str) -> dict[str, Traversable]:
    return {file.name: file for file in files(package).joinpath("static").iterdir() if file.is_file()}


def shared_files() -> dict[str, Traversable]:
    """Those that both a report and a page use."""
    return static_files("app.reports") | {PLOTLY: files("plotly").joinpath("package_data", PLOTLY)}


@cache
def asset(name: str) -> bytes:
    content = shared_files()[name].read_bytes()
    return with_lines_and_bars_only(content) if name == PLOTLY else content


@cache
def map_style_id() -> str:
    """Plotly adds inline styles for maps, which no chart uses, unless the page has an element of this id."""
    found = re.search(rb'getElementById\("([0-9a-f]{64})"\)', asset(PLOTLY))
    return found[1].decode() if found else "map-style"
