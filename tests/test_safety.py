"""Promises that are kept by what the source does not contain."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PICKLING = {"pickle", "_pickle", "cloudpickle", "dill", "joblib", "marshal", "shelve", "ProcessPoolExecutor"}
FILES = {"pathlib", "shutil", "tempfile", "glob", "FileResponse", "FilePath"}
FILE_CALLS = {
    "open",
    "np.load",
    "loadtxt",
    "fromfile",
    "savetxt",
    "tofile",
    "readModel",
    "writeModel",
    "readOptions",
}


def nodes(*folders):
    for folder in folders:
        for file in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                yield file.relative_to(ROOT).as_posix(), node


def imported(node):
    if not isinstance(node, ast.Import | ast.ImportFrom):
        return set()
    names = [getattr(node, "module", None) or "", *(each.name for each in node.names)]
    return {part for name in names for part in name.split(".")}


@pytest.fixture(scope="module")
def source():
    kinds = ast.Import | ast.ImportFrom | ast.Call
    return [(file, node) for file, node in nodes("app", "workers", "migrations") if isinstance(node, kinds)]


def test_nothing_is_pickled(source):
    assert [file for file, node in source if imported(node) & PICKLING] == []
    # Its `send` and `recv` would pickle; the channel uses `send_bytes` and `recv_bytes`.
    assert {file for file, node in source if "multiprocessing" in imported(node)} <= {"workers/channel.py"}
    keywords = [each for _, node in source for each in getattr(node, "keywords", ())]
    assert {ast.unparse(each.value) for each in keywords if each.arg == "allow_pickle"} == {"False"}


def test_no_code_that_a_request_reaches_can_open_a_path(source):
    """So no field and no option can name one. Only the command line takes paths."""
    reached = ("app/web/", "app/api/", "app/services/", "app/store/", "app/model/", "app/planning/")
    found = {
        file
        for file, node in source
        if file.startswith(reached)
        and (imported(node) & FILES or (isinstance(node, ast.Call) and called(node) & FILE_CALLS))
    }
    assert found == {
        "app/services/backup.py",  # `headrace backup` and `restore`
        "app/store/database.py",  # the operator's SQLite file
        "app/store/sqlite.py",  # the lock beside it
        "app/planning/policies/journal.py",  # loads arrays from bytes in memory
        "app/planning/compiling.py",  # the source of a kernel
        "app/planning/kernel_cache.py",  # the cache of compiled kernels
        "app/planning/numerics/backends/process.py",  # a nameless file for a solver's complaints
    }


def called(node):
    name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
    return {name, ast.unparse(node.func)} if name == "load" else {name}
