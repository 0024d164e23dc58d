"""Follows each page from top to bottom, as a reader would. docs/contributing.md has the conventions."""

import io
import os
import re
from contextlib import ExitStack, redirect_stdout
from pathlib import Path

import httpx
import pytest

from app.cli.embedded import embedded_service
from app.planning.methods.sddp.warm_up import warm_up
from tests.manual.fragments import CHECKS, GIVEN
from tests.manual.pages import PAGES, blocks
from tests.manual.shell import Shell

ADDRESS = "http://127.0.0.1:8000"
# A block with one of these is not run. test_references.py still checks its commands and flags.
NOT_RUN = {
    "make ": "it installs packages, and runs these tests",
    "pip ": "it installs packages",
    "docker ": "it needs a Docker engine",
    "python -m benchmarks": "it takes minutes, and needs the public data",
    "python -m tests.": "it writes into the checkout",
    "headrace serve": "it never ends; tests/cli/service starts and stops it",
    "headrace worker": "it needs the reader's own servers; tests/cli/service runs it on others",
}
MAKES_A_KEY = "docs/access.md"


def is_run(block):
    return bool(block.language) and not any(
        block.language == "sh" and line.startswith(tuple(NOT_RUN)) for line in block.text.splitlines()
    )


class Service(ExitStack):
    """One serves all pages, until a key closes it to the others."""

    url = folder = None

    def start(self, folders):
        if self.url is None:
            warm_up()  # on a new machine, compiling could outlast the wait for a job
            self.folder = folders.mktemp("service")
            self.url = self.enter_context(embedded_service(self.folder))
            self.callback(setattr, self, "url", None)


@pytest.fixture(scope="module")
def service():
    with pytest.MonkeyPatch.context() as patch, Service() as service:
        for name in [name for name in os.environ if name.startswith("HEADRACE_")]:
            patch.delenv(name)
        patch.setattr("app.cli.database.user_data_path", lambda _: service.folder)
        yield service


class Reader:
    def __init__(self, api, shell):
        self.api, self.shell = api, shell
        self.url = str(api.base_url).rstrip("/")
        self.names, self.printed = {}, ""

    def follow(self, block):
        if block.file:
            Path(block.file).write_text(block.text, encoding="utf-8")
        else:
            {"sh": self.sh, "python": self.python, "text": self.expect}[block.language](block.text)

    def sh(self, script):
        code, self.printed = self.shell.run(self._addressed(script))
        said = re.search(r"# exits with (\d)", script)
        assert code == (int(said[1]) if said else 0), f"{script}\n{self.printed}"

    def python(self, code):
        with redirect_stdout(io.StringIO()) as printed:
            exec(self._addressed(code), self.names)
        self.printed = printed.getvalue()

    def expect(self, text):
        lines = iter(self.printed.splitlines())
        for wanted in text.splitlines():
            pattern = ".*".join(map(re.escape, wanted.strip().split("...")))
            assert any(re.fullmatch(pattern, line.strip()) for line in lines), f"{wanted}\n{self.printed}"

    def _addressed(self, code):
        assert "://" not in code.replace(ADDRESS, ""), "an example may call only the reader's own service"
        return code.replace(ADDRESS, self.url)


@pytest.mark.parametrize(
    "page", sorted((page for page in PAGES if any(map(is_run, blocks(page)))), key=MAKES_A_KEY.__eq__)
)
def test_the_examples_of(page, service, tmp_path, tmp_path_factory, monkeypatch, request):
    service.start(tmp_path_factory)
    if page == MAKES_A_KEY:
        request.addfinalizer(service.close)
    monkeypatch.chdir(tmp_path)
    with httpx.Client(base_url=service.url, timeout=120, trust_env=False) as api:
        reader = Reader(api, Shell(tmp_path_factory.mktemp("shell")))
        if page in GIVEN:
            GIVEN[page](reader, monkeypatch)
        for block in filter(is_run, blocks(page)):
            reader.follow(block)
            if (page, block.file) in CHECKS:
                CHECKS[page, block.file](reader, block.text)


@pytest.mark.parametrize("page", PAGES)
def test_no_block_escapes(page):
    found = blocks(page)
    for place, block in enumerate(found):
        if block.file:
            later = "".join(each.text for each in found[place + 1 :] if is_run(each))
            assert (page, block.file) in CHECKS or Path(block.file).parts[0] in later, block
        elif block.language:
            assert block.language in ("sh", "python", "text"), block
        else:
            assert not re.search(r'^\s*(headrace |curl |make |python |docker |\{")', block.text, re.M), block


def test_every_check_has_its_block():
    assert set(CHECKS) <= {(page, block.file) for page in PAGES for block in blocks(page)}
