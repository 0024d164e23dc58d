"""What the dynamic program reads and writes."""

from typing import NamedTuple

from app.model.arrays import Floats, Ints


class Clock(NamedTuple):
    first_slot: Ints
    hours: Floats
    discount: Floats
    """By slot, like the hours."""


class Flows(NamedTuple):
    """A store's data by path and slot, in MW and per MWh."""

    inflow: Floats
    min_output: Floats
    max_output: Floats
    cost: Floats
    max_spill: Floats
    spill_cost: Floats


class Limits(NamedTuple):
    """Rules on storage at the end of each step, in order of step, with a row per path."""

    first: Ints
    """By step, with the number of limits appended."""
    level: Floats
    cost: Floats
    """Discounted, for each MWh missed: positive for a floor, negative for a ceiling, infinite if hard."""


class Outlets(NamedTuple):
    """What a store may release beyond what it must, in order of step and then of falling value."""

    first: Ints
    value: Floats
    width: Floats
    use: Ints
    """The slot of an output; for a spill, that plus the number of slots."""
    start: Floats
    gain: Floats
    """By step: the inflow less what must be released."""


class Run(NamedTuple):
    """A store's decisions and their marginal values, with a row per path."""

    release: Floats
    """In MW: the output of every slot, and then the spill of every slot."""
    storage: Floats
    multiplier: Floats
    """By limit: what easing it by a MWh is worth, signed like its cost."""
    cheapest: Floats
    dearest: Floats
    """By slot: the merit order's price with the store at its highest output, and at its lowest."""
