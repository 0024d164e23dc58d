"""`headrace keys`. It works on the database itself, so it needs no key and no running service."""

import getpass
from typing import TYPE_CHECKING, Annotated
from uuid import UUID

import typer

from app.cli.commands.arguments import DataDir, flags
from app.cli.exits import BAD_INPUT, explained, printable, tell

if TYPE_CHECKING:
    from app.services.keys import Caller, Key

commands = typer.Typer(no_args_is_help=True, help="Make, list and revoke API keys.")
PAGE = 500


@commands.command(no_args_is_help=True)
def create(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Whose it is.")],
    role: Annotated[str, typer.Option("--role", metavar="read|submit|admin", help="What it may do.")],
    data_dir: DataDir = None,
) -> None:
    """Make a key, and print its secret, once. From the first key on, every request needs one."""
    from app.cli.database import opened
    from app.services import actions, keys

    with explained({"name": "NAME", **flags("role")}):
        request = keys.read_request({"name": name, "role": role})
    with opened(data_dir, create=True) as database:
        serial = actions.begin(database, _operator(), None, "POST", "/v1/keys")
        key = keys.create_key(database, request)
        typer.echo(key.secret)
        actions.end(database, serial, 201, f"/v1/keys/{key.id}")
        tell(f"That is the secret of the {key.role} key {key.id}. It cannot be shown again.")


@commands.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """List the keys, newest first."""
    from app.cli.database import opened
    from app.services import keys

    with opened(data_dir) as database:
        page = keys.list_keys(database, None, PAGE)
        while True:
            for key in page.items:
                typer.echo(_line(key))
            if page.next is None:
                return
            page = keys.list_keys(database, page.next, PAGE)


@commands.command(no_args_is_help=True)
def revoke(
    key_id: Annotated[UUID, typer.Argument(metavar="ID", help="As `list` shows it.")],
    data_dir: DataDir = None,
) -> None:
    """Revoke a key for good. Revoking the last one does not open the service."""
    from app.cli.database import opened
    from app.services import actions, keys
    from app.services.errors import NotFoundError

    with opened(data_dir) as database:
        serial = actions.begin(database, _operator(), None, "POST", f"/v1/keys/{key_id}/revoke")
        try:
            typer.echo(_line(keys.revoke_key(database, key_id)))
        except NotFoundError as error:
            actions.end(database, serial, 404, None)
            tell(f"error: {error}")
            raise typer.Exit(BAD_INPUT) from None
        actions.end(database, serial, 200, None)


def _line(key: "Key") -> str:
    state = f"revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else "active"
    return f"{key.id}  {key.role:<6}  made {key.created_at:%Y-%m-%d}  {state:<18}  {printable(key.name)}"


def _operator() -> "Caller":
    from app.services.keys import Caller

    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # as in a container that is run under a bare number
        user = "unnamed"
    return Caller(f"{user} (command line)", "admin")
