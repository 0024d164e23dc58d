"""Whatever the manual points to exists, also in prose and in the examples that cannot be run."""

import re
import shlex
from importlib.util import find_spec
from pathlib import Path

import pytest
import typer.main
import yaml

from app.cli.main import cli
from app.planning.registry import METHODS
from app.services.settings import Settings
from tests.manual.pages import PAGES, ROOT, anchors, blocks, links, quoted

HEADRACE = typer.main.get_command(cli)


def linked(page):
    """Each relative link, as the file from the root and the anchor."""
    for link in links(page):
        if "://" not in link:
            file, _, anchor = link.partition("#")
            path = (ROOT / page).parent / file if file else ROOT / page
            yield path.resolve().relative_to(ROOT).as_posix(), anchor


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    broken = [
        (file, anchor)
        for file, anchor in linked(page)
        if not (ROOT / file).is_file() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_index_leads_to_every_page():
    listed = {file for file, _ in linked("docs/README.md")}
    found = listed | {file for page in listed for file, _ in linked(page)}
    assert set(PAGES) - found <= {"README.md", "docs/README.md"}


def flags_of(command):
    return {flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")}


def unknown_to_headrace(words):
    command = HEADRACE
    while hasattr(command, "commands") and words and re.fullmatch("[a-z]+", words[0]):
        if words[0] not in command.commands:
            return words[:1]
        command, words = command.commands[words[0]], words[1:]
    return [word for word in words if word.startswith("--") and word not in {"--help", *flags_of(command)}]


def unknown_to_module(name, words):
    """Its parts and flags must be spelled in its source. Capitals and paths are the reader's to fill in."""
    if name.rpartition(".")[2].isupper():
        return []
    if (spec := find_spec(name)) is None:
        return [name]
    source = Path(spec.origin or find_spec(f"{name}.__main__").origin)
    text = (source.with_name("__main__.py") if source.name == "__init__.py" else source).read_text("utf-8")
    return [word for word in words if re.fullmatch("[-a-z_][-a-z_0-9]+", word) and word not in text]


def unknown_in(line):
    match shlex.split(line, comments=True):
        case ["headrace" | ".venv/bin/headrace", *words]:
            return unknown_to_headrace(words)
        case ["python", "-m", name, *words] if name != "venv":
            return unknown_to_module(name, words)
        case ["make", *targets]:
            return [each for each in targets if f"\n{each}:" not in (ROOT / "Makefile").read_text()]
        case ["docker", "compose", _, *words]:
            services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
            service, *rest = [word for word in words if word not in ("--rm", "--build", "--scale")] or ["api"]
            return unknown_to_headrace(rest) if service.partition("=")[0] in services else [service]
    return []


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_flags_exist(page):
    lines = [line for block in blocks(page) if block.language == "sh" for line in block.text.splitlines()]
    named = [line for line in lines + quoted(page) if re.match(r"(\S*headrace|python|make|docker) ", line)]
    assert {line: unknown for line in named if (unknown := unknown_in(line.removesuffix("\\")))} == {}


def test_settings_exist():
    text = "".join((ROOT / page).read_text(encoding="utf-8") for page in PAGES if "contributing" not in page)
    named = {name.lower() for name in re.findall(r"HEADRACE_([A-Z_]+)", text)}
    assert named - set(Settings.model_fields) == {"api_key", "reference_data"}


def test_the_page_of_the_command_line_names_every_command():
    named = " ".join(quoted("docs/cli.md")).split()
    for name, command in HEADRACE.commands.items():
        assert {name, *getattr(command, "commands", ())} <= set(named)
    assert flags_of(HEADRACE.commands["solve"]) | flags_of(HEADRACE.commands["submit"]) <= set(named)


@pytest.mark.parametrize("method", METHODS)
def test_a_methods_page_names_its_options(method):
    named = {*quoted("docs/methods.md"), *quoted(f"docs/methods/{method}.md")}
    assert set(METHODS[method].options.model_fields) - named == set()
