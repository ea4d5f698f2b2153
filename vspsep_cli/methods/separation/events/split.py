"""Overlapping windows of levels, each inverted on its own, and blended."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.lanes import COMPLEX_LANES
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.events.curves import Curves
from vspsep_cli.methods.separation.events.inversion import Inversion, Waves
from vspsep_cli.methods.separation.events.plane_waves import plane_wave_change, plane_wave_weight
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.updown.scores import decibels, envelope, overlap
from vspsep_cli.methods.updown.statics import level_errors
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.spectra import energy_quantile
from vspsep_cli.signal.tiling import blended, overlapping_runs

_WAVELENGTHS = 4.0  # in a window: more resolve slowness better, but fewer events stay straight
_WINDOW_LEVELS = (16, 32)  # the fewest and the most; a window's cost grows as their square
_OVERLAP = 0.5  # of a window, so that two estimates can be compared at nearly every level
_LONGEST = 0.7  # of all the levels, so that there are two windows to compare
_BELL = 4  # the power of the sine that blends windows
_FASTEST = 5000.0  # m/s; sets the wavelength where the first breaks are flat
_S_OVER_P = 2.3  # in slowness, which covers all but the softest rock
# In s/m. A far source's flat first breaks say little of its S waves, so the steepest line is never under the first
# of these; nor under the second where the levels are close enough to sample it, since aliases only mislead.
_STEEPEST = (0.9e-3, 1.5e-3, 2e-3)
_SLOWNESS_STEP = 0.6  # cycles across a window, at the frequency below; 1 cost 1 dB, and 0.4 gained nothing
_RESOLVED_ENERGY = 0.98  # lies below that frequency
_MOST_LINES = 3  # each way, for each level of a window; more could not be told apart
_RAGGED = 0.5  # periods, by which a step between good first breaks is seldom off their trend
_TURNED = -1e-4  # s/m; rays from a far source that have turned upward are flatter than this
_SOURCE_PERIODS = 4  # over which it is judged where a change of the upgoing waves came from
_OUTLIER = 4.0  # times the power of the waves and the usual misfit, at which half of a local event is an outlier
# For gathers with no first breaks, and so no moveout fit to compare with: the score in dB as a line in the windows'
# agreement. It was fitted to 25 modelled cases from -1 to 28 dB, and was within 5 dB of them.
_SCORE_LINE = (0.82, -13.0)
_CROSSING_ERROR = 0.02  # of the upgoing energy that meets downgoing waves; the least error, however well windows agree
_LEAKAGE = 0.2  # likewise, of that which meets something unexplained


@dataclass(frozen=True)
class Events(Estimate):
    """`windows_apart` is the energy by which the upgoing waves of overlapping windows differ from their blend."""

    windows_apart: float


def by_events(levels: Levels) -> Events:
    layout = _Layout.of(levels)
    band, runs, errors = layout.band, layout.runs, layout.errors
    windows = map_in_threads(layout.inverted, runs)
    waves = Waves(*(blended(runs, parts, _BELL) for parts in zip(*windows, strict=True)))
    down, up, local = band.inverse(np.array(waves[:3]) * errors)

    apart = [np.square(np.abs(each.up - waves.up[run])).sum(axis=1) for run, each in zip(runs, windows, strict=True)]
    windows_apart = float(blended(runs, apart, _BELL).sum() * 2 / band.length)
    agreement = decibels(up, windows_apart)
    period = levels.period / levels.interval
    down_power, up_power, left_power = (envelope(each, period) for each in (down, up, levels.traces - down - up))
    least_error = _CROSSING_ERROR * overlap(up_power, down_power) + _LEAKAGE * overlap(up_power, left_power)
    score = min(float(np.polyval(_SCORE_LINE, agreement)), decibels(up, least_error.sum()))

    if weight := plane_wave_weight(agreement):
        usual = down_power + up_power + np.median(left_power, axis=0)
        outliers = local * left_power / (left_power + _OUTLIER * usual + np.float32(1e-30))
        spectra = _spectra(levels.traces - outliers, band)
        change = plane_wave_change(levels, spectra, band.frequencies, waves, errors, layout.noise)
        gained = weight * band.inverse(change) * layout.mute()
        # What `up` gains was either left over or taken for downgoing, as a slow flat wave may be.
        from_left = uniform_filter1d(gained * (levels.traces - down - up), round(_SOURCE_PERIODS * period))
        whole = uniform_filter1d(np.square(gained), round(_SOURCE_PERIODS * period))
        down = down - gained * np.clip(1 - from_left / (np.abs(whole) + np.float32(1e-30)), 0, 1)
        up = up + gained
    return Events("events", down, up, score, windows_apart)


@dataclass(frozen=True)
class _Layout:
    """The `runs` of levels, and what their windows share.

    errors:   (level, frequency), the levels' own gains and delays, which are divided out of `spectra` and `arrival`.
    steepest: the largest slowness that is looked for, in s/m.
    """

    levels: Levels
    runs: list[slice]
    band: Band
    spectra: Complexes
    errors: Complexes
    arrival: Floats | None
    steepest: float

    @classmethod
    def of(cls, levels: Levels) -> Self:
        count, places = len(levels.traces), levels.along_hole
        slope = float(np.quantile(np.abs(levels.slopes), 0.9))
        unaliased = np.clip(levels.period * count / (2 * np.ptp(places)), *_STEEPEST[:2])
        steepest = float(np.clip(_S_OVER_P * slope, unaliased, _STEEPEST[2]))
        wavelength = levels.period / max(slope, 1 / _FASTEST)
        size = int(np.clip(_WAVELENGTHS * wavelength * count / np.ptp(places), *_WINDOW_LEVELS))
        runs = overlapping_runs(count, min(size, round(_LONGEST * count + 0.5)), _OVERLAP)
        longest = max(float(steepest * np.ptp(places[run]) + np.ptp(levels.sideways[run])) for run in runs)
        band = _band(levels, padding=min(0.6 * longest, levels.duration) + levels.period)

        arrival, errors = levels.arrival, np.ones((count, 1), np.complex64)
        if arrival is not None and (
            factors := level_errors(levels.traces, places, levels.interval, arrival, levels.period)
        ):
            arrival, errors = arrival - factors.delays, factors.spectra(band.frequencies)
        return cls(levels, runs, band, _spectra(levels.traces, band) / errors, errors, arrival, steepest)

    def inverted(self, run: slice) -> Waves:
        levels, frequency_step = self.levels, float(self.band.frequencies[1])
        places, spectra = levels.along_hole[run], self.spectra[run]
        step = _SLOWNESS_STEP / (self._resolved_frequency * max(float(np.ptp(places)), 1.0))
        step = max(step, self.steepest / (_MOST_LINES * max(len(places), _WINDOW_LEVELS[0])))
        breaks = self._sound_breaks(run)
        curves = Curves.both_ways(places, levels.sideways[run], breaks, step, self.steepest)
        times = np.arange(self.band.count) / (self.band.count * frequency_step)
        duration = 1 / (frequency_step * levels.period)
        return Inversion(spectra, self.noise, curves, frequency_step, duration, self._after_break(run, times)).waves()

    def mute(self) -> Floats:
        """(level, time), which falls to 0 from 2 to 3 periods ahead of the direct wave."""
        times = self.levels.interval * np.arange(self.band.samples)
        return blended(self.runs, [np.clip(self._after_break(run, times) + 3, 0, 1) for run in self.runs], _BELL)

    @cached_property
    def noise(self) -> Floats:
        return self.band.samples * self.levels.noise_power(self.band.frequencies)

    def _sound_breaks(self, run: slice) -> Floats | None:
        """The first breaks, if they can be those of a direct wave from above: smooth, and hardly earlier with depth."""
        if self.arrival is None:
            return None
        levels, slopes = self.levels, self.levels.slopes[run]
        steps = np.diff((self.arrival - levels.sideways)[run]) - slopes[1:] * np.diff(levels.along_hole[run])
        smooth = np.quantile(np.abs(steps), 0.9) < _RAGGED * levels.period
        return self.arrival[run] if smooth and np.median(slopes) > _TURNED else None

    def _after_break(self, run: slice, times: Floats) -> Floats:
        """(level, time), in periods from the centre of the direct wave; long after it if that is unknown."""
        if (breaks := self._sound_breaks(run)) is None:
            return np.full((run.stop - run.start, len(times)), np.inf, np.float32)
        return ((times - breaks[:, None] - self._centre) / self.levels.period).astype(np.float32)

    @cached_property
    def _centre(self) -> float:
        """From the picks to the peak of the direct wave's envelope, in seconds, whichever point of it was picked."""
        assert self.arrival is not None
        frequencies, lags = self.band.frequencies, self.levels.period * np.linspace(-1, 2, 121)
        flattened = self.spectra * phasors(np.outer(self.arrival, frequencies))
        envelopes = np.square(np.abs(flattened @ phasors(np.outer(frequencies, lags))))
        return float(lags[np.argmax(np.sum(envelopes / (envelopes.max(axis=1, keepdims=True) + 1e-30), axis=0))])

    @cached_property
    def _resolved_frequency(self) -> float:
        power = np.square(np.abs(self.spectra)).sum(axis=0)
        return float(self.band.frequencies[max(energy_quantile(power, _RESOLVED_ENERGY), 1)])


def _band(levels: Levels, padding: float) -> Band:
    """As many frequencies as fill the kernels' lanes and transform fast, even if some lie past the Nyquist."""
    whole = Band.whole(levels.traces.shape[1], levels.interval, padding=padding)
    blocks = fft.next_fast_len(int(levels.top / whole.frequencies[1]) // COMPLEX_LANES + 1)
    return Band(whole.interval, whole.samples, whole.length, blocks * COMPLEX_LANES)


def _spectra(traces: Floats, band: Band) -> Complexes:
    spectra = band.forward(traces)
    return np.pad(spectra, ((0, 0), (0, band.count - spectra.shape[1])))
