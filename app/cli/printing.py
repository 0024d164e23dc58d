"""Tables and headings for a terminal. Users' text stays text."""

from collections.abc import Sequence

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from app.cli.exits import printable

MOST_ROWS = 8
LOG_WIDTH = 120

Rows = list[list[str]]


def stdout_console() -> Console:
    console = Console()
    return console if console.is_terminal else Console(width=LOG_WIDTH)


def print_table(console: Console, rows: Rows, numbers: Sequence[int] = (), indent: int = 2) -> None:
    columns = [
        Column(justify="right" if number in numbers else "left", overflow="fold")
        for number in range(max(map(len, rows)))
    ]
    table = Table.grid(*columns, padding=(0, 2))
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    for line in console.render_lines(table, console.options.update_width(console.width - indent), pad=False):
        text = " " * indent + "".join(segment.text for segment in line)
        console.print(Text(text.rstrip()), soft_wrap=True)


def print_heading(console: Console, title: str) -> None:
    console.print(Text(f"\n{printable(title)}", style="bold"))


def print_section(console: Console, title: str, rows: Rows, numbers: Sequence[int] = ()) -> None:
    if rows:
        print_heading(console, title)
        print_table(console, rows, numbers)


def shortened(rows: Rows) -> Rows:
    return rows if len(rows) <= MOST_ROWS + 1 else [*rows[:MOST_ROWS], [f"and {len(rows) - MOST_ROWS} more"]]
