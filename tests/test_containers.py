"""The container files are read, not run: these tests need no Docker engine."""

import re
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
import typer
import yaml
from typer.testing import CliRunner

from app.api.server import check_address
from app.cli.main import cli
from app.services.errors import SetupError
from app.services.settings import load_settings
from app.store.database import Database

ROOT = Path(__file__).parents[1]
DOCKERFILE = (ROOT / "Dockerfile").read_text(encoding="utf-8").replace("\\\n", "")
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text(encoding="utf-8"))["services"]
OURS = {name: service for name, service in SERVICES.items() if "build" in service}


def instructions(name):
    return re.findall(rf"^{name} (.*)", DOCKERFILE, re.MULTILINE)


def test_the_image_is_built_from_all_the_wheel_needs_and_nothing_else():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    needed = {"pyproject.toml", "constraints.txt", project["project"]["readme"]}
    needed |= {
        *project["project"]["license-files"],
        *project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"],
    }
    copied = {source for line in instructions("COPY") if "--from" not in line for source in line.split()[:-1]}
    rules = (ROOT / ".dockerignore").read_text(encoding="utf-8").splitlines()
    assert copied == needed == {rule[1:] for rule in rules if rule.startswith("!")}
    assert "*" in rules
    assert any("pip install" in line and "-c constraints.txt" in line for line in instructions("RUN"))


def test_the_image_runs_as_a_user_who_owns_the_kernel_cache():
    [user] = instructions("USER")
    name = re.search(rf"useradd --uid {user} --create-home (\w+)", DOCKERFILE)[1]
    cache = re.search(r"NUMBA_CACHE_DIR=(\S+)", DOCKERFILE)[1]
    assert int(user) > 0
    assert f"install -d -o {name} {cache}" in DOCKERFILE
    assert SERVICES["worker"]["volumes"] == [f"kernels:{cache}"]


def test_compose_uses_real_commands_and_settings():
    commands = typer.main.get_command(cli).commands
    assert set(OURS) == {"api", "worker", "migrate"}
    for service in OURS.values():
        name, *arguments = service["command"]
        commands[name].make_context(name, arguments)  # parses, and runs nothing
        variables = service["environment"].items()
        settings = {key[9:].lower(): value for key, value in variables if key.startswith("HEADRACE_")}
        assert load_settings(**settings).database_url == "postgresql://headrace@postgres/headrace"


def test_migrations_come_after_the_database_and_before_the_rest():
    assert SERVICES["migrate"]["depends_on"] == {"postgres": {"condition": "service_healthy"}}
    for name in ("api", "worker"):
        assert SERVICES[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}


def test_only_the_api_is_published_on_loopback_and_no_secret_has_a_default():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}
    variables = [item for service in SERVICES.values() for item in service.get("environment", {}).items()]
    secrets = [value for name, value in variables if "PASSWORD" in name]
    assert [value.startswith("${POSTGRES_PASSWORD:?") for value in secrets] == [True] * 4


def test_the_documented_way_makes_the_key_without_which_the_api_would_not_start(tmp_path, monkeypatch):
    recipe = re.compile(r"docker compose run --rm --build api (keys create .*)")
    [command] = {
        recipe.search((ROOT / file).read_text(encoding="utf-8"))[1]
        for file in ("docker-compose.yml", "docs/operations.md")
    }
    host = SERVICES["api"]["command"][2]
    url = f"sqlite:///{tmp_path}/test.db"
    monkeypatch.setenv("HEADRACE_DATABASE_URL", url)
    assert CliRunner().invoke(cli, SERVICES["migrate"]["command"]).exit_code == 0
    with closing(Database(url)) as database:
        with pytest.raises(SetupError, match="needs an API key"):
            check_address(database, host)
        assert CliRunner().invoke(cli, command.split()).exit_code == 0
        check_address(database, host)
