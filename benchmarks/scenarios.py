"""Fits public records and builds trees: `python -m benchmarks.scenarios [fits] [trees] [sizes]`."""

import time
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path

import numpy as np

from app.examples import example_document
from app.model.checks import parse_scenario_set
from app.model.generation import Generation, Match
from app.planning.uncertainty.generate import generate
from benchmarks import records
from benchmarks.cases import reference_data
from benchmarks.measure import run_parts
from benchmarks.records import Document

# Each record, with the noise that suits it.
RECORDS: dict[str, tuple[Callable[[Path], Document], str]] = {
    "Brazil": (records.brazil, "log_normal"),
    "New Zealand": (records.new_zealand, "log_normal"),
    "Colorado": (records.colorado, "log_normal"),
    "Colorado, gains": (records.colorado_gains, "normal"),
    "RTS-GMLC load": (records.rts_load, "normal"),
    "RTS-GMLC wind": (records.rts_wind, "normal"),
}
RIVERS = ("Brazil", "New Zealand", "Colorado")
STEPS = {
    "month": {"count": 24, "calendar": "month"},
    "week": {"count": 52, "calendar": "week"},
    "hour": {"count": 48, "hours": 1},
}
RATIOS = ("mean", "standard_deviation", "yearly_deviation", "longest_drought", "deepest_drought")
CORRELATIONS = ("correlation_in_time", "correlation_in_space")


def scenario_set(record: str, yearly_memory: bool = False, **recipe: object) -> Document:
    read, noise = RECORDS[record]
    history = read(reference_data())
    source = {"kind": "autoregressive", "history": history, "noise": noise, "yearly_memory": yearly_memory}
    return {
        "horizon": {"start": "2030-01-01T00:00:00Z", "steps": [STEPS[history["period"]]]},
        "uncertainty": {"kind": "recipe", "sources": [source], **recipe},
    }


def timed(document: Document) -> tuple[Generation, str]:
    checked, started = parse_scenario_set(document), time.perf_counter()
    return generate(checked)[1], f"{time.perf_counter() - started:.1f}"


def table(header: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"| {header} |\n{'|---' * (header.count('|') + 1)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def fits() -> None:
    def row(record: str, yearly_memory: bool = False) -> list[object]:
        generation, seconds = timed(scenario_set(record, yearly_memory))

        def matches(key: str) -> list[Match]:
            return [each for fit in generation.fits.values() if (each := getattr(fit, key))]

        ratios = [[each.sampled / each.record for each in matches(key) if each.record] for key in RATIOS]
        pairs = [np.mean([(each.sampled, each.record) for each in matches(key)], 0) for key in CORRELATIONS]
        order = np.mean([fit.orders for fit in generation.fits.values()])
        return [
            *(record + ", yearly memory" * yearly_memory, RECORDS[record][1]),
            *(len(generation.fits), f"{order:.1f}"),
            *(f"{np.median(each):.2f}" if each else "" for each in ratios),
            *(f"{sampled:.2f} / {recorded:.2f}" for sampled, recorded in pairs),
            seconds,
        ]

    print("Samples over the record (median over the series); correlations as samples / record.\n")
    measures = " | ".join(key.replace("_", " ") for key in (*RATIOS, *CORRELATIONS))
    rows = chain(map(row, RECORDS), (row(record, yearly_memory=True) for record in RIVERS))
    table(f"record | noise | series | mean order | {measures} | seconds", rows)


def trees() -> None:
    def row(record: str, shape: str, method: str) -> list[object]:
        generation, seconds = timed(
            scenario_set(record, False, **{shape: {"scenarios": 100, "method": method}})
        )
        kept = [
            (each.mean / each.drawn_mean, each.deviation / each.drawn_deviation)
            for each in generation.kept.values()
        ]
        shares = (f"{share:.2f}" for share in (generation.parts[0].distance, *np.median(kept, axis=0)))
        return [record, shape, method, f"{generation.nodes:,}", *shares, seconds]

    print(
        "100 scenarios from 1,000 paths. Mean and spread are shares of the paths' (median over the series).\n"
    )
    rows = (
        row(record, shape, method)
        for record in RIVERS
        for shape in ("reduction", "tree")
        for method in ("backward", "forward")
    )
    table("record | shape | method | nodes | distance | mean | spread | seconds", rows)


def sizes() -> None:
    def row(name: str, scenarios: int) -> list[object]:
        generation, seconds = timed(example_document(name, scenarios)["scenario_set"])
        counts = (f"{count:,}" for count in (generation.paths, generation.scenarios, generation.nodes))
        return [name, *counts, f"{generation.parts[0].distance:.2f}", seconds]

    cases = (("quebec-4", 500), ("quebec-8", 100), ("quebec-8", 317), ("quebec-8", 800))
    table("example | paths | scenarios | nodes stored | distance | seconds", (row(*case) for case in cases))


def main() -> None:
    run_parts(__doc__, {"fits": fits, "trees": trees, "sizes": sizes})


if __name__ == "__main__":
    main()
