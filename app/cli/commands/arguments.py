"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

FORMATS_HELP = "The name may end in .json, .yaml, .xlsx, .zip, or / for a folder of CSV files."
POLICY_HELP = "Follow this policy; or, with --method sddp, go on training it."
FINAL_VALUES_HELP = "Value the water left at the end as this policy does on that date."


def case_path(name: str) -> Path:
    """A path forgets the slash that makes it a folder, so the folder's settings stand for it."""
    return Path(name, "settings.csv") if name.endswith("/") else Path(name)


CaseFile = Annotated[
    Path,
    Argument(metavar="CASE", help="JSON, YAML, a workbook, a folder or zip of CSV files, or pglib-uc."),
]
Method = Annotated[str, Option(metavar="M", help="One of those that `headrace methods` lists.")]
Gap = Annotated[float | None, Option(metavar="G", help="Stop once proven this near the best: 0.01 is 1 %.")]
TimeLimit = Annotated[
    float | None, Option(metavar="S", help="Give the best plan found in this many seconds.")
]
Threads = Annotated[int | None, Option(metavar="N", help="How many to use. By default all cores.")]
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
TableFormat = Annotated[
    Literal["csv", "parquet"], Option(metavar="csv|parquet", help="The format of the files of --tables.")
]
NewCaseFile = Annotated[
    Path,
    Option(
        metavar="CASE.json",
        parser=case_path,
        help=f"Write the case here. {FORMATS_HELP}",
    ),
]
PolicyOut = Annotated[
    Path | None, Option(metavar="POLICY.json", help="Write the policy that is learned here.")
]
Url = Annotated[str, Option("--url", metavar="URL", help="The service, as in http://127.0.0.1:8000.")]
DataDir = Annotated[
    Path | None,
    Option(metavar="DIR", help="Where jobs and results are kept. By default, in your user data directory."),
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The code page of text, such as cp1252.")]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")]
DateOrder = Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="The order of day, month and year.")]
Fill = Annotated[str | None, Option(metavar="previous|linear|zero", help="What a missing value becomes.")]


def flags(*names: str) -> dict[str, str]:
    return {name: "--" + name.replace("_", "-") for name in names}
