"""What f-k and f-ξ share: each component's live traces to spectra and back, with the levels' errors set aside."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, amplitude_scale, unbiased
from vspsep_cli.diagnostics import Diagnostic, Result, note
from vspsep_cli.methods.arrivals.picking import first_arrivals
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.updown import statics
from vspsep_cli.methods.updown.components import note_reversals, separable
from vspsep_cli.methods.updown.fans import DOWNGOING, UPGOING, Fan
from vspsep_cli.methods.updown.first_breaks import arrival_times, sideways_delays
from vspsep_cli.methods.updown.scores import note_score, score_by_coherence
from vspsep_cli.methods.updown.settings import FanSettings
from vspsep_cli.methods.updown.statics import DirectArrival
from vspsep_cli.signal.band import Band, delayed
from vspsep_cli.survey.checks import below_ground
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces

FEWEST_LEVELS = 4  # two for each direction
PADDING = 0.06  # of the record, against wrap-around
_KEPT = 2  # the place of the fan to keep, after those of DOWN and UP
_ADVICE = "it holds noise, tube waves or aliased downgoing waves; try `vspsep separate`"


@dataclass(frozen=True)
class BadFirstBreaks(Diagnostic):
    """The `share` of the levels at which their measured errors made the record rougher, and so were not used."""

    component: str
    share: float


@dataclass(frozen=True)
class LevelSpectra:
    """One component's live levels as (level, frequency), divided by `scale` and by the levels' `errors`.

    `depths` are along the hole. In a deviated well, `values` are also later by the `delays` (s), which make up for each
    level's distance from the source.
    """

    values: Complexes
    depths: Floats
    band: Band
    scale: float
    errors: Complexes | float
    arrival: DirectArrival | None
    delays: Floats

    @classmethod
    def of(cls, gather: Gather, name: Component, sideways: Floats, *, align: bool) -> Self:
        traces, interval = gather[name], gather.interval
        depths, scale = gather.stations.measured_depth[traces.live], amplitude_scale(traces.samples)
        samples = unbiased(traces.live_samples * np.float32(1 / scale))
        delays = sideways.max() - sideways[traces.live]
        if delays.any():
            samples = delayed(np.pad(samples, ((0, 0), (0, _room(delays, interval)))), delays, interval)
        band, values = Band.of(samples, interval, padding=PADDING * gather.sample_count * interval)
        plain = cls(np.ascontiguousarray(values), depths, band, scale, 1.0, None, delays)
        if not align or len(depths) < statics.FEWEST_LEVELS or statics.plainly_sound(values):
            return plain
        picked = Gather.of({name: samples}, gather.stations[traces.live], interval, gather.start)
        arrivals = first_arrivals(picked)
        if not arrivals.found.any():
            note(BadFirstBreaks(name, 1.0))
            return plain
        times = np.nan_to_num(arrivals.peak - gather.start)
        measured = DirectArrival.of(samples, depths, interval, times, arrivals.period)
        arrival, refuted = measured.borne_out(values, band.frequencies)
        if refuted:
            note(BadFirstBreaks(name, refuted))
        note_reversals(name, samples, interval, times, arrivals.period)
        errors = arrival.errors.spectra(band.frequencies)
        return replace(plain, values=values / errors, errors=errors, arrival=arrival)

    def traces(self, values: Complexes) -> Floats:
        """Spectra like these as they were recorded, errors included."""
        traces = self.band.inverse(values * self.errors) * np.float32(self.scale)
        if not self.delays.any():
            return traces
        return delayed(traces, -self.delays, self.band.interval)[:, : -_room(self.delays, self.band.interval)]


FanFilter = Callable[[LevelSpectra, Sequence[Fan]], Sequence[Complexes]]
Passed = dict[Component, tuple[LevelSpectra, Sequence[Complexes]]]


@dataclass(frozen=True)
class Separation(Result):
    """The waves of each component in each fan. They become traces when they are asked for.

    `fitted` is the `recorded` gather without the channels above ground. `kept` is None if no fan was asked for.
    """

    recorded: Gather
    fitted: Gather
    passed: Passed
    kept: Passed | None

    @classmethod
    def of(cls, gather: Gather, fan_filter: FanFilter, settings: FanSettings, method: str, *, warns: bool) -> Self:
        fitted = below_ground(gather)
        names = separable(fitted, FEWEST_LEVELS)
        fans = (DOWNGOING, UPGOING, *([Fan(*settings.keep)] if settings.keep else []))

        def filtered(sideways: Floats) -> Passed:
            levels = {name: LevelSpectra.of(fitted, name, sideways, align=settings.align) for name in names}
            return {name: (each, fan_filter(each, fans)) for name, each in levels.items()}

        sideways = sideways_delays(fitted.stations, arrival_times(fitted) if fitted.stations.deviated else None)
        passed, kept = filtered(sideways), None
        if settings.keep:
            # A fan's velocities are those along the hole, as a tube wave's is, so it wants the recorded times.
            kept = filtered(0 * sideways) if sideways.any() else passed
        for name, (levels, waves) in passed.items():
            stations, is_s = fitted.stations[fitted[name].live], partial(_holds_s, fitted, name, levels, waves[UP])
            score = score_by_coherence(waves[UP], levels.band.frequencies, stations, name, is_s)
            note_score(gather, name, method, score, _ADVICE, warns=warns)
        return cls(gather, fitted, passed, kept)

    @cached_property
    def up(self) -> Gather:
        return self._gather(self.passed, UP)

    @cached_property
    def down(self) -> Gather:
        return self._gather(self.passed, DOWN)

    @property
    def residual(self) -> Gather:
        """Over live traces, it sums to the input with `up` and `down`."""
        return self.recorded - self.up - self.down

    @property
    def fan(self) -> Gather:
        """The waves in the fan `keep`."""
        if self.kept is None:
            raise ValueError("no fan was asked for; set `keep`")
        return self._gather(self.kept, _KEPT)

    def _gather(self, passed: Passed, fan: int) -> Gather:
        def part(name: Component, traces: Traces) -> Traces:
            if name not in passed:
                return traces.with_samples(np.zeros_like(traces.samples))
            levels, waves = passed[name]
            return traces.with_samples(self.fitted[name].with_live_samples(levels.traces(waves[fan])).samples)

        components = self.recorded.components.items()
        return self.recorded.with_components({name: part(name, traces) for name, traces in components})


def _holds_s(gather: Gather, name: Component, spectra: LevelSpectra, up: Complexes) -> bool:
    """Whether its slow waves are no tube waves. Only on a fibre do S waves rule often enough to trust the search."""
    if not name.on_fibre:
        return False
    from vspsep_cli.methods.separation.levels import Levels
    from vspsep_cli.methods.separation.tube.search import found_tube, found_tube_among

    levels = Levels.of(gather, name, arrival_times(gather))
    return not (found_tube(levels) or found_tube_among(levels.like(spectra.traces(up)), levels))


def _room(delays: Floats, interval: float) -> int:
    return int(delays.max() / interval) + 1
