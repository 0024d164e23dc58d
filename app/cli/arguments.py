"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option


def case_path(name: str) -> Path:
    """A path forgets the slash that makes it a folder, so the folder's settings stand for it."""
    return Path(name, "settings.csv") if name.endswith("/") else Path(name)


CaseFile = Annotated[
    Path,
    Argument(
        metavar="CASE", help="A workbook, a folder or zip of CSV files, JSON, YAML, or a pglib-uc file."
    ),
]
Method = Annotated[str, Option(metavar="M", help="One of those that `headrace methods` lists.")]
Gap = Annotated[float | None, Option(metavar="G", help="Stop at this gap, as a fraction of the cost.")]
TimeLimit = Annotated[
    float | None, Option(metavar="S", help="Give the best plan found in this many seconds.")
]
Threads = Annotated[int | None, Option(metavar="N", help="By default all cores.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Set a method's option, in JSON or as text. May be repeated."),
]
ResultFile = Annotated[Path | None, Option(metavar="RESULT.json", help="Write the whole result here.")]
Report = Annotated[
    Path | None, Option(metavar="FILE.html", help="Write a report with charts here, as one file.")
]
Tables = Annotated[
    Path | None,
    Option(metavar="DIR", help="Write each table here; or all as one workbook, to a name in .xlsx."),
]
TableFormat = Annotated[Literal["csv", "parquet"], Option(help="Of the files in the folder of --tables.")]
NewCaseFile = Annotated[
    Path,
    Option(
        metavar="CASE.json",
        parser=case_path,
        help="The case to write. It may also end in .yaml, .xlsx, .zip or, for a folder of CSV files, /",
    ),
]
PolicyOut = Annotated[
    Path | None, Option(metavar="POLICY.json", help="Write the policy that is learned here.")
]
POLICY_HELP = "Follow this policy; or, with --method sddp, go on training it."
FINAL_VALUES_HELP = "Value the water left at the end as this policy does on that date."
