"""The `headrace` command: which commands there are, and in what order a newcomer meets them."""

import io
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from app.cli.commands import cases, keys, plans, replans, series, service

SECTIONS = {
    "Start here": ("demo", "serve", "example", "solve"),
    "Your own data": ("template", "import", "scenarios"),
    "Methods and results": ("methods", "compare", "decide", "mps"),
    "With a running service": ("submit", "replans"),
    "Operating the service": ("api", "worker", "migrate", "keys", "backup", "restore"),
}


class InSections(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in SECTIONS.items():
            rows = [(name.ljust(width), self.commands[name].get_short_help_str(200)) for name in names]
            with formatter.section(title):
                formatter.write_dl(rows)


cli = typer.Typer(
    cls=InSections,
    epilog="For a command's flags: headrace COMMAND --help",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (service.demo, service.serve, service.api, service.worker, service.migrate, plans.methods):
    cli.command()(command)
for needs_arguments in (
    *(plans.solve, plans.submit, plans.compare, plans.decide),
    *(cases.template, cases.scenarios, cases.mps, service.backup, service.restore),
):
    cli.command(no_args_is_help=True)(needs_arguments)
cli.command(no_args_is_help=True, epilog=cases.LIST_OF_EXAMPLES)(cases.example)

importers = typer.Typer(
    no_args_is_help=True, help="Check or convert a case, or read series and other models' files."
)
importers.command("case", no_args_is_help=True)(cases.import_case)
importers.command("series", no_args_is_help=True)(series.import_series)
importers.command("pglib", no_args_is_help=True)(cases.import_pglib)
importers.command("jade", no_args_is_help=True)(cases.import_jade)
cli.add_typer(importers, name="import")
cli.add_typer(replans.commands, name="replans")
cli.add_typer(keys.commands, name="keys")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"headrace {version('headrace')}")
        raise typer.Exit


@cli.callback()
def headrace(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plans hydro-thermal generation under uncertainty.

    \b
    A first plan:
      headrace example first-plan --out case.yaml
      headrace solve case.yaml
    """


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot spell must not lose a plan
        sys.stdout.reconfigure(errors="backslashreplace")
    cli(prog_name="headrace")
