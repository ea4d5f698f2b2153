"""Every component of a gather, each separated on its own."""

from dataclasses import dataclass
from typing import Self

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.settings import SeparateSettings
from vspsep_cli.methods.separation.thinning import Thinning
from vspsep_cli.methods.separation.tube.decision import split_without_tube_waves
from vspsep_cli.methods.updown.components import note_reversals, separable
from vspsep_cli.methods.updown.first_breaks import arrival_times
from vspsep_cli.methods.updown.scores import score_beside_lone_levels
from vspsep_cli.survey.checks import below_ground
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

_FEWEST_LEVELS = 3  # one more than the two waves


@dataclass(frozen=True)
class ScalarSeparation:
    """The `parts` are at every station, as recorded."""

    parts: dict[Component, Estimate]
    without_tube_waves: Gather

    @classmethod
    def of(cls, gather: Gather, picks: Floats | None, settings: SeparateSettings) -> Self:
        recorded, gather = gather, below_ground(gather)
        names = separable(gather, _FEWEST_LEVELS)
        thinning = Thinning.of(gather)
        sparse = thinning.thinned(gather) if thinning else gather
        times = arrival_times(sparse, picks[thinning.nodes] if thinning and picks is not None else picks)

        def as_recorded(name: Component, levels: Levels, waves: Floats) -> Floats:
            samples = sparse[name].with_live_samples(waves).samples
            samples = levels.as_recorded(thinning.restored(samples) if thinning else samples)
            return gather[name].with_samples(samples).samples

        parts, components = {}, dict(recorded.components)
        for name in names:
            if sparse[name].live.sum() < _FEWEST_LEVELS:
                continue
            levels = Levels.of(sparse, name, times)
            if levels.arrival is not None:
                note_reversals(name, levels.traces, levels.interval, levels.arrival, levels.period)
            found, removed = split_without_tube_waves(sparse, name, levels, settings)
            down, up = (as_recorded(name, levels, waves) for waves in (found.down, found.up))
            score = min(found.decibels, score_beside_lone_levels(found.up, found.down))
            parts[name] = Estimate(found.method, down, up, score)
            if removed is not None:
                samples = recorded[name].samples - as_recorded(name, levels, removed)
                components[name] = recorded[name].with_samples(samples)
        return cls(parts, recorded.with_components(components))
