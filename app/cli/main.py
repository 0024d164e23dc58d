"""The `headrace` command."""

import typer

from app.cli import service

cli = typer.Typer(help="Plans hydro-thermal generation under uncertainty.", no_args_is_help=True)
for command in (service.serve, service.api, service.worker, service.migrate):
    cli.command()(command)


def main() -> None:
    cli(prog_name="headrace")
