"""`headrace scenarios`, and how a recipe's scenarios are reported."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from app.cli.files import unwritable, unwritable_case, write_result
from app.cli.printing import print_section, print_table, stdout_console
from app.cli.request import case_in
from app.formats.case import read_document, write_case
from app.model.case import Case
from app.model.checks import parse_scenario_set
from app.model.checks.draws import check_draws
from app.model.checks.wording import counted
from app.model.faults import Fault, InvalidInputError
from app.model.generation import NO_RECIPE, Generation, Match, SeriesFit
from app.model.graph import ScenarioGraph
from app.model.recipe import Recipe
from app.model.scenario_set import ScenarioSet
from app.reports.numbers import figure, percent


def follow_recipe(file: Path, out: Path | None, generation_out: Path | None) -> None:
    faults = unwritable_case(out, "--out", file) if out else []
    if faults := faults + (unwritable(generation_out, "--generation-out", file) if generation_out else []):
        raise InvalidInputError(faults)
    case, given = _read(file)
    if not isinstance(given.uncertainty, Recipe):
        path = "scenario_set.uncertainty" if case else "uncertainty"
        raise InvalidInputError([Fault(path=path, message=NO_RECIPE)])
    from app.planning.uncertainty.generate import generate  # a slow import, which bad input need not wait for

    made, generation = generate(given)
    if case:
        check_draws(case.system, ScenarioGraph.of(made))
    if out:
        write_case(case.model_copy(update={"scenario_set": made}) if case else made, out)
    if generation_out:
        write_result(generation, generation_out)
    _print(generation)


def _read(file: Path) -> tuple[Case | None, ScenarioSet]:
    try:
        case = case_in(file)
    except InvalidInputError:
        document = None
        with suppress(InvalidInputError):
            document = read_document(file)
        if not (isinstance(document, Mapping) and "horizon" in document):
            raise
        return None, parse_scenario_set(document)
    return case, case.scenario_set


def _print(generation: Generation) -> None:
    console = stdout_console()
    size = f"{counted(generation.scenarios, 'scenario')} in {counted(generation.nodes, 'node')}"
    print_table(console, [[f"{size}, from {counted(generation.paths, 'path')}."]], indent=0)
    parts = [
        [
            counted(part.stages, "stage"),
            counted(part.scenarios, "scenario"),
            counted(part.nodes, "node"),
            f"distance lost {percent(part.distance)}",
        ]
        for part in generation.parts
    ]
    print_section(console, "Reduction", parts)
    kept = [[name, *map(figure, dict(each).values())] for name, each in generation.kept.items()]
    heading = ["", "mean drawn", "mean kept", "deviation drawn", "deviation kept"]
    print_section(console, "Series", kept and [heading, *kept], numbers=range(1, 5))
    for name, fit in generation.fits.items():
        print_section(console, f"The model of {name}", list(_fit(fit)), numbers=[1, 2])
    print_section(console, "Notes", [[note] for note in generation.notes])


def _fit(fit: SeriesFit) -> Iterator[list[str]]:
    yield ["", "record", "sampled", "nine in ten samples"]
    for name, match in fit:
        if isinstance(match, Match):
            span = f"{figure(match.low)} to {figure(match.high)}"
            yield [name.replace("_", " "), figure(match.record), figure(match.sampled), span]
    yield ["order", "", "", f"{min(fit.orders)} to {max(fit.orders)}, by season"]
