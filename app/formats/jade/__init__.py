"""Reads the input folders of JADE, the New Zealand model of the Electric Power Optimization Centre."""

import textwrap
from pathlib import Path

from app.formats.jade import grid, inflows, lakes, rivers, stations
from app.formats.jade.draft import Draft, given
from app.formats.jade.findings import Findings
from app.formats.jade.settings import read_settings
from app.model.case import Case
from app.model.checks import parse_case
from app.model.faults import Fault, InvalidInputError

# JADE reads each of these in place of the older file, so the older one may not be what a run uses.
NEWER_FILES = {
    "demand_response.csv": "lost_load.csv",
    "fixed_generation.csv": "fixed_stations.csv",
    "generator_outages.csv": "station_outages.csv",
    "line_outages.csv": "transmission_outages.csv",
}
LONGEST_DESCRIPTION = 10_000


def import_jade(folder: Path, run: str | Path = "run.csv") -> tuple[Case, list[str]]:
    """The case, and notes on what it leaves out. `run` is a file in the folder, or a path to one elsewhere.

    Raises `InvalidInputError` with every fault, each by file, line and column.
    """
    if not folder.is_dir():
        raise InvalidInputError([Fault(path=str(folder), message="is not a folder")])
    run_file = Path(run) if len(Path(run).parts) > 1 and Path(run).exists() else folder / run
    findings = Findings()
    draft = Draft(folder, read_settings(run_file, findings), findings)
    _gather(draft)
    _account_for_the_rest(draft, run_file)
    findings.raise_faults()
    try:
        return parse_case(_document(draft, run_file)), findings.notes
    except InvalidInputError as error:
        raise InvalidInputError(map(draft.traced, error.faults)) from None


def _gather(draft: Draft) -> None:
    grid.add_horizon(draft)
    grid.add_zones(draft)
    grid.add_lines(draft)
    outages = draft.weekly("station_outages.csv")
    stations.add_fuels(draft)
    stations.add_thermal_units(draft, outages)
    stations.add_fixed_injections(draft, outages)
    lakes.add_reservoirs(draft)
    yields = rivers.add_rivers(draft, outages)
    lakes.add_final_value(draft, yields)
    inflows.add_inflows(draft)
    rivers.note_dry_junctions(draft)


def _account_for_the_rest(draft: Draft, run_file: Path) -> None:
    findings = draft.findings
    for file, sheet in draft.sheets.items():
        if unused := sheet.columns_besides(*sheet.used):
            findings.notes.append(f"{file}: these columns are not carried over: {', '.join(unused)}.")
    entries = {entry.name for entry in draft.folder.glob("[!.]*")} - {run_file.name, *draft.sheets}
    for file in sorted(entries & NEWER_FILES.keys()):
        findings.fault(file, f"cannot be imported; give its data as {NEWER_FILES[file]} and remove it")
    if entries:
        findings.notes.append(f"These files are not read: {', '.join(sorted(entries))}.")


def _document(draft: Draft, run_file: Path) -> dict[str, object]:
    lines = [f"Imported from the JADE run file {run_file.name}.", *draft.findings.notes]
    description = "\n".join(lines)
    if len(description) > LONGEST_DESCRIPTION:
        description = textwrap.shorten(description, LONGEST_DESCRIPTION)
    scenario_set = given(name=draft.settings.name, description=description, risk=draft.settings.risk)
    return {"format_version": 1, "system": draft.system, "scenario_set": scenario_set | draft.scenario_set}
