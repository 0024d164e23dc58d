"""The places in the source that make some call, for tests that must reach every one of them."""

import ast
import sys
from pathlib import Path
from typing import NamedTuple


class Site(NamedTuple):
    file: str
    function: str
    line: int


def sites_in(paths, names):
    """Each call of a function or method with one of the names."""
    return {
        Site(str(path), function.name, call.lineno)
        for path in paths
        for function in ast.walk(ast.parse(path.read_text()))
        if isinstance(function, ast.FunctionDef)
        for call in _own_calls(function)
        if getattr(call.func, "attr", getattr(call.func, "id", None)) in names
    }


def _own_calls(node):
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.FunctionDef):
            yield from [child] if isinstance(child, ast.Call) else []
            yield from _own_calls(child)


def callers_in(folder: Path):
    """The calls that led here from files under the folder, the innermost first."""
    frame, sites = sys._getframe(), []
    while frame := frame.f_back:
        if frame.f_code.co_filename.startswith(str(folder)) and frame.f_code.co_name.isidentifier():
            sites.append(Site(frame.f_code.co_filename, frame.f_code.co_name, frame.f_lineno))
    return sites
