"""The upgoing wave divided by the downgoing, which leaves the reflections from below each level."""

from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Mask, amplitude_scale
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.errors import DataError, DeadGatherError
from vspsep_cli.methods.arrivals.picking import first_arrivals
from vspsep_cli.methods.corridor.mistakes import check_picks, check_separated
from vspsep_cli.methods.corridor.settings import DeconvolveSettings
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.integration import integrated, integrator
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.signal.wavelets import Ricker, Wavelet
from vspsep_cli.survey.checks import below_ground
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.history import Processing
from vspsep_cli.survey.stations import SAME_LEVEL, ZERO_OFFSET

_LEVELS_PER_CHUNK = 32  # whose spectra stay in a core's cache
_ENOUGH_RESTORED = 0.8  # of the wavelet's energy
_RICKER_MEDIAN = 1.043  # the median frequency of a Ricker wavelet's power, over its peak frequency
_SAME_OFFSET = 5.0  # m, more than the rounding of coordinates
# Rock that is stiffer below reverses the particle velocity of a wave that comes straight back, but not its pressure
# or its strain.
_REVERSED_ON_REFLECTION = {Component.Z, Component.T, Component.ALONG_RAY, Component.NORMAL_TO_RAY}
_HORIZONTAL = {Component.R, Component.H1, Component.H2}
_DEFAULTS = DeconvolveSettings()


@dataclass(frozen=True)
class Deconvolution(Result):
    reflections: Gather


@dataclass(frozen=True)
class WaveletRestored(Diagnostic):
    """The `share` of the wavelet's energy that lies within the downgoing wave's band, at the median level."""

    component: Component
    share: float

    @property
    def warning(self) -> str | None:
        if self.share >= _ENOUGH_RESTORED:
            return None
        return (
            f"DOWN's band on {self.component} gives under {_ENOUGH_RESTORED:.0%} of the wavelet, so reflections come "
            "out weak and ringing; choose a narrower `wavelet=`"
        )


@method
def deconvolve(
    up: Gather,
    settings: DeconvolveSettings = _DEFAULTS,
    *,
    down: Gather,
    wavelet: Wavelet,
    picks: Floats | None = None,
    at: str = "auto",
) -> Deconvolution:
    """Reflection coefficients times `wavelet`, positive where impedance increases, each at the pick plus its delay.

    Without `picks`, the downgoing wave is picked here, `at` that point of its first arrival.
    """
    if fault := _mismatch(up, down):
        raise DataError(f"UP and DOWN do not match: {fault}; give the `up=` and `down=` of one separation")
    down = below_ground(down)
    if not down.live.any():
        raise DeadGatherError("every trace of DOWN is dead")
    check_separated(up, down)
    direct = first_arrivals(down)
    check_picks(picks, direct)
    delays = (direct.times(at) if picks is None else picks) - up.start
    band = Band.whole(up.sample_count, up.interval, padding=up.sample_count * up.interval)
    shape = wavelet.spectrum(band.length, up.interval).astype(np.complex64)

    def divide(name: Component) -> Traces:
        live = up[name].live & down[name].live & np.isfinite(delays)
        if not live.any():
            return up[name].with_live(live)
        # Strain rate is weak at low frequencies. Integrated, it loses no more of them to the stabiliser than z does.
        common = integrator(band.frequencies, direct.period) if name is Component.STRAIN_RATE else np.complex64(1)
        division = _Division(band, shape, settings.stabiliser, common)
        rising, falling, times = up[name].samples[live], down[name].samples[live], delays[live]
        parts = map_in_threads(
            lambda rows: division.of(rising[rows], falling[rows], times[rows]), chunks(len(times), _LEVELS_PER_CHUNK)
        )
        samples, restored = map(np.concatenate, zip(*parts, strict=True))
        note(WaveletRestored(name, float(np.median(restored))))
        return up[name].with_live(live).with_live_samples(samples * _signs(up, name, live))

    reflections = up.with_components({name: divide(name) for name in up.components})
    return Deconvolution(replace(reflections, history=(*up.history, Processing("deconvolve"))))


def matched_wavelet(down: Gather) -> Ricker:
    """A Ricker wavelet at the dominant frequency of the downgoing wave's particle velocity, to two figures."""
    scale = amplitude_scale(*(traces.samples for traces in down.components.values()))
    traces = np.stack([traces.samples[down.live] / scale for traces in down.components.values()], axis=1)
    period = dominant_period(traces)
    if set(down.components) == {Component.STRAIN_RATE}:
        period = dominant_period(integrated(traces, period))
    peak = 1 / (_RICKER_MEDIAN * period * down.interval)
    return Ricker(min(float(f"{peak:.2g}"), 0.25 / down.interval))


@dataclass(frozen=True)
class _Division:
    """W·U·D* / (|D|² + ε), after U and D have passed one `common` filter. `shape` is W."""

    band: Band
    shape: Complexes
    stabiliser: float
    common: Complexes | np.complex64

    def of(self, up: Floats, down: Floats, delays: Floats) -> tuple[Floats, Floats]:
        """The delayed quotients, and the share of the wavelet's energy that ε leaves at each level."""
        scales = np.abs(down).max(axis=1, keepdims=True)
        rising, falling = (self.band.forward(traces / scales) * self.common for traces in (up, down))
        power = np.square(np.abs(falling))
        inverse = 1 / (power + self.stabiliser * power.max(axis=1, keepdims=True))
        phase_shift = phasors(np.outer(-delays, self.band.frequencies))
        quotients = self.band.inverse(rising * falling.conj() * inverse * phase_shift * self.shape)
        wanted = np.square(np.abs(self.shape), dtype=float)
        return quotients, (power * inverse) @ wanted / wanted.sum()


def _signs(gather: Gather, name: Component, live: Mask) -> Floats:
    """-1 where this component shows an increase of impedance as a negative ratio.

    Horizontal motion is taken for P, which keeps its sign, except at zero offset, where it can only be S.
    """
    shear = (gather.stations.offset[live] < ZERO_OFFSET) & (name in _HORIZONTAL)
    return np.where(shear | (name in _REVERSED_ON_REFLECTION), np.float32(-1), np.float32(1))[:, None]


def _mismatch(up: Gather, down: Gather) -> str | None:
    if set(up.components) != set(down.components):
        return f"one holds {', '.join(up.components)} and the other {', '.join(down.components)}"
    if up.sample_count != down.sample_count or not np.allclose(up.times, down.times, rtol=0, atol=up.interval / 100):
        axes = (f"{one.sample_count} samples at {one.interval:g} s from {one.start:g} s" for one in (up, down))
        return "one has {} and the other {}".format(*axes)
    if len(up.stations) != len(down.stations):
        return f"one has {len(up.stations)} stations and the other {len(down.stations)}"
    if not np.allclose(
        up.stations.measured_depth, down.stations.measured_depth, rtol=0, atol=SAME_LEVEL, equal_nan=True
    ):
        return "their depths differ"
    if np.any(up.stations.record != down.stations.record):
        return "their records differ"
    if np.any(np.abs(up.stations.offset - down.stations.offset) > _SAME_OFFSET):
        return "their offsets differ"
    return None
