"""The commands that write, check and convert cases."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.commands import arguments as take
from app.cli.exits import explained
from app.examples import EXAMPLES

LIST_OF_EXAMPLES = "\n\n".join(f"{name}: {summary}" for name, summary in EXAMPLES.items())


def example(
    name: Annotated[str, typer.Argument(metavar="NAME", help="One of those below.")],
    out: take.NewCaseFile,
    scenarios: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many to make; with memory loss, in each subtree."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seeds the synthetic series.")] = None,
) -> None:
    """Write one of the bundled cases."""
    from app.cli.cases import write_example

    with explained({"name": "NAME", **take.flags("scenarios", "seed")}):
        write_example(name, scenarios, seed, out)


def template(
    out: Annotated[
        Path,
        typer.Option(
            metavar="CASE.xlsx", parser=take.case_path, help="Write it here. For CSV files, end in .zip or /"
        ),
    ],
) -> None:
    """Write a workbook to fill in with your own system.

    It holds a small example that solves as it is.
    """
    from app.cli.cases import write_new_template

    with explained():
        write_new_template(out)


def import_case(
    case: take.CaseFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="CASE.json", parser=take.case_path, help=f"Write it here. {take.FORMATS_HELP}"),
    ] = None,
    encoding: take.Encoding = None,
    decimal: take.Decimal = None,
    date_order: take.DateOrder = None,
    fill: take.Fill = None,
) -> None:
    """Check a case, or convert it to another format.

    It says what was understood, or lists every fault.
    """
    from app.cli.cases import convert_case

    options = {"encoding": encoding, "decimal": decimal, "date_order": date_order, "fill": fill}
    with explained(take.flags(*options)):
        convert_case(case, out, options)


def import_jade(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A JADE input folder.")],
    out: take.NewCaseFile,
    run: Annotated[str, typer.Option(metavar="FILE", help="The run file, in DIR.")] = "run.csv",
) -> None:
    """Make a case of a folder of the New Zealand model JADE.

    It says what could not be carried over.
    """
    from app.cli.cases import write_jade

    with explained():
        write_jade(folder, run, out)


def import_pglib(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A pglib-uc file.")], out: take.NewCaseFile
) -> None:
    """Make a case of a unit-commitment file of pglib-uc.

    `solve` and `submit` also take one directly.
    """
    from app.cli.cases import write_pglib

    with explained():
        write_pglib(file, out)


def mps(
    case: take.CaseFile, out: Annotated[Path, typer.Option(metavar="FILE.mps", help="The file to write.")]
) -> None:
    """Write a case's extensive form, for another solver."""
    from app.cli.exports import write_mps

    with explained():
        write_mps(case, out)


def scenarios(
    file: Annotated[Path, typer.Argument(metavar="CASE", help="A case, or a scenario set, with a recipe.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="CASE.json", parser=take.case_path, help="Write it here, with scenarios for the recipe."
        ),
    ] = None,
    generation_out: Annotated[
        Path | None,
        typer.Option(metavar="FILE.json", help="Write how they came out, as a result's `generation`."),
    ] = None,
) -> None:
    """Draw a recipe's scenarios, and say how well they fit."""
    from app.cli.scenarios import follow_recipe

    with explained():
        follow_recipe(file, out, generation_out)
