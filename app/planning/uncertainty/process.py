"""The law that the sources of a recipe describe, along a horizon."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Floats
from app.model.base import LARGEST_NUMBER
from app.model.branching import known_stages
from app.model.checks.wording import shown
from app.model.faults import Fault, InvalidInputError
from app.model.generation import Generation
from app.model.graph import ScenarioGraph
from app.model.recipe import Autoregressive, Gaussian, GivenPaths, Outages, Recipe, Resampled, Source
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline
from app.planning.uncertainty.autoregression import Autoregression
from app.planning.uncertainty.draws import Draws
from app.planning.uncertainty.moments import Moments
from app.planning.uncertainty.sources import Sampler, Setting, note
from app.planning.uncertainty.sources.autoregressive import AutoregressiveSampler, FittedModel, GivenModel
from app.planning.uncertainty.sources.gaussian import GaussianSampler
from app.planning.uncertainty.sources.outages import OutageSampler
from app.planning.uncertainty.sources.recorded import InTurn, RandomYears

_LONGEST_TURN = 150  # characters, so that a label is a valid name


@dataclass(frozen=True)
class Process:
    """Paths are numbered from 0, without end. The recipe's tree, reduction and memory loss play no part."""

    scenario_set: ScenarioSet
    recipe: Recipe
    timeline: Timeline
    samplers: list[Sampler]

    @classmethod
    def of(cls, scenario_set: ScenarioSet) -> "Process":
        """Fits the models of a checked scenario set whose uncertainty is a recipe."""
        recipe, timeline = scenario_set.uncertainty, Timeline.of(scenario_set.horizon)
        if not isinstance(recipe, Recipe):
            raise ValueError("only a recipe describes a process")
        setting = Setting(scenario_set, timeline, recipe.known_steps)
        return cls(scenario_set, recipe, timeline, [_sampler(source, setting) for source in recipe.sources])

    @property
    def names(self) -> list[str]:
        return [name for source in self.recipe.sources for name in source.names]

    @property
    def known_stages(self) -> int:
        return known_stages(self.recipe, self.timeline)

    @property
    def is_random(self) -> bool:
        """False where the recipe's paths are the whole law, and no sample of it."""
        return any(sampler.is_random for sampler in self.samplers)

    @cached_property
    def autoregression(self) -> Autoregression | None:
        """All autoregressive sources as one model."""
        models = [each.model for each in self.samplers if isinstance(each, AutoregressiveSampler)]
        return Autoregression.joined(models) if models else None

    @cached_property
    def moments(self) -> dict[str, Moments]:
        return {name: moments for sampler in self.samplers for name, moments in sampler.moments().items()}

    @property
    def notes(self) -> list[str]:
        modelled = self.autoregression.names if self.autoregression else []
        recent = self.scenario_set.initial_state.recent_values
        unheeded = [name for name in self.names if recent.get(name) and name not in modelled]
        notes = [each for sampler in self.samplers for each in sampler.notes]
        return notes + note(unheeded, "recent_values have no effect, since the source is not autoregressive")

    def sample(self, first: int, count: int, seed: int | None = None) -> dict[str, Floats]:
        """Each series by path and slot. With no seed, these are the recipe's own paths."""
        seed, drawn = self.recipe.seed if seed is None else seed, {}
        for number, sampler in enumerate(self.samplers):
            with np.errstate(over="ignore", invalid="ignore"):
                series = sampler.sample(Draws(seed, number, first, count))
            for name, values in series.items():
                if not (abs(values) <= LARGEST_NUMBER).all():
                    message = f"draws values of {shown(name)} beyond {LARGEST_NUMBER:g}; its model explodes"
                    raise InvalidInputError([Fault(path=f"uncertainty.sources[{number}]", message=message)])
                drawn[name] = np.ascontiguousarray(values)
        return drawn

    def weights(self, first: int, count: int) -> Floats:
        """Relative, with a mean of one. Only given paths can differ in weight."""
        return np.asarray(np.prod([sampler.weights(first, count) for sampler in self.samplers], axis=0))

    def labels(self, first: int, count: int) -> list[str]:
        numbers = range(first, first + count)
        turns = next((sampler.turns for sampler in self.samplers if sampler.turns), None)
        if turns is None:
            return [f"path {number}" for number in numbers]
        if len(set(turns)) == len(turns) >= max(self.recipe.paths, first + count):
            return [turns[number] for number in numbers]
        return [f"path {number} ({turns[number % len(turns)][:_LONGEST_TURN]})" for number in numbers]

    def graph(self, first: int, count: int, seed: int | None = None) -> ScenarioGraph:
        """A fan of equally likely paths; see `weights` and `ScenarioGraph.of_paths`."""
        drawn, labels = self.sample(first, count, seed), self.labels(first, count)
        return ScenarioGraph.of_paths(self.scenario_set, drawn, labels, self.known_stages)

    def generation(self) -> Generation:
        """The report on the models, with the recipe's paths as a fan."""
        fits = {name: fit for sampler in self.samplers for name, fit in sampler.fits().items()}
        mild = [name for name, fit in fits.items() if fit.deepest_drought.record > fit.deepest_drought.high]
        notes = self.notes + note(
            mild, "the record's deepest drought is deeper than in 19 of 20 synthetic records as long"
        )
        paths, known = self.recipe.paths, self.known_stages
        nodes = known + paths * (self.timeline.stages - known)
        return Generation(paths=paths, scenarios=paths, nodes=nodes, fits=fits, notes=notes)


def _sampler(source: Source, setting: Setting) -> Sampler:
    match source:
        case Autoregressive() if source.parameters:
            return GivenModel(source, source.parameters, setting)
        case Autoregressive() if source.history:
            return FittedModel(source, source.history, setting)
        case Gaussian():
            return GaussianSampler(source, setting)
        case Outages():
            return OutageSampler(source, setting)
        case GivenPaths():
            return InTurn.of_paths(source, setting)
        case Resampled(order="historical"):
            return InTurn.of_years(source, setting)
        case Resampled():
            return RandomYears(source, setting)
    raise ValueError("an autoregressive source needs a history or parameters")
