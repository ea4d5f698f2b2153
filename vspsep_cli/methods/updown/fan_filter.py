"""What f-k and f-ξ share: each component's live traces to spectra and back, with the levels' errors set aside."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, amplitude_scale, unbiased
from vspsep_cli.diagnostics import Result
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.updown import statics
from vspsep_cli.methods.updown.components import separable
from vspsep_cli.methods.updown.fans import DOWNGOING, UPGOING, Fan
from vspsep_cli.methods.updown.settings import FanSettings
from vspsep_cli.methods.updown.statics import DirectArrival
from vspsep_cli.signal.band import Band
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces

FEWEST_LEVELS = 4  # two for each direction
PADDING = 0.06  # of the record, against wrap-around
_KEPT = 2  # the place of the fan to keep, after those of DOWN and UP


@dataclass(frozen=True)
class LevelSpectra:
    """One component's live levels as (level, frequency), divided by `scale` and by the levels' `errors`."""

    values: Complexes
    depths: Floats
    band: Band
    scale: float
    errors: Complexes | float
    arrival: DirectArrival | None

    @classmethod
    def of(cls, traces: Traces, gather: Gather, *, align: bool) -> Self:
        depths, scale = gather.depths[traces.live], amplitude_scale(traces.samples)
        samples = unbiased(traces.live_samples * np.float32(1 / scale))
        band, values = Band.of(samples, gather.interval, padding=PADDING * gather.sample_count * gather.interval)
        if not align or len(depths) < statics.FEWEST_LEVELS or statics.plainly_sound(values):
            return cls(np.ascontiguousarray(values), depths, band, scale, 1.0, None)
        arrival = DirectArrival.of(samples, depths, gather.interval)
        errors = arrival.errors.spectra(band.frequencies)
        return cls(values / errors, depths, band, scale, errors, arrival)

    def traces(self, values: Complexes) -> Floats:
        """Spectra like these as they were recorded, errors included."""
        return self.band.inverse(values * self.errors) * np.float32(self.scale)


FanFilter = Callable[[LevelSpectra, Sequence[Fan]], Sequence[Complexes]]


@dataclass(frozen=True)
class Separation(Result):
    """The waves of each component in each fan. They become traces when they are asked for."""

    recorded: Gather
    fans: tuple[Fan, ...]
    passed: dict[Component, tuple[LevelSpectra, Sequence[Complexes]]]

    @classmethod
    def of(cls, gather: Gather, fan_filter: FanFilter, settings: FanSettings) -> Self:
        fans = (DOWNGOING, UPGOING, *([Fan(*settings.keep)] if settings.keep else []))
        levels = component_spectra(gather, align=settings.align)
        return cls(gather, fans, {name: (each, fan_filter(each, fans)) for name, each in levels.items()})

    @cached_property
    def up(self) -> Gather:
        return self._gather(UP)

    @cached_property
    def down(self) -> Gather:
        return self._gather(DOWN)

    @property
    def residual(self) -> Gather:
        """Over live traces, it sums to the input with `up` and `down`."""
        return self.recorded - self.up - self.down

    @property
    def fan(self) -> Gather:
        """The waves in the fan `keep`."""
        if len(self.fans) <= _KEPT:
            raise ValueError("no fan was asked for; set `keep`")
        return self._gather(_KEPT)

    def _gather(self, fan: int) -> Gather:
        def part(name: Component, traces: Traces) -> Traces:
            if name not in self.passed:
                return traces.with_samples(np.zeros_like(traces.samples))
            levels, waves = self.passed[name]
            return traces.with_live_samples(levels.traces(waves[fan]))

        components = self.recorded.components.items()
        return self.recorded.with_components({name: part(name, traces) for name, traces in components})


def component_spectra(gather: Gather, *, align: bool) -> dict[Component, LevelSpectra]:
    """Of the components that have levels enough."""
    return {name: LevelSpectra.of(gather[name], gather, align=align) for name in separable(gather, FEWEST_LEVELS)}
