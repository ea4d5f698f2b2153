"""The upgoing wave divided by the downgoing, which leaves the reflections from below each level."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Mask, amplitude_scale
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.errors import DataError, DeadGatherError
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.corridor.settings import DeconvolveSettings
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.signal.wavelets import Ricker, Wavelet
from vspsep_cli.survey.checks import ZERO_OFFSET
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.stations import SAME_LEVEL

_LEVELS_A_CHUNK = 32
_ENOUGH_RESTORED = 0.8  # of the wavelet's energy
_RICKER_MEDIAN = 1.043  # the median frequency of a Ricker wavelet's power, over its peak frequency
_SAME_OFFSET = 5.0  # m
# Rock that is stiffer below reverses the particle velocity of a wave that comes straight back, but not its pressure.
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
) -> Deconvolution:
    """Reflection coefficients times `wavelet`, positive where impedance increases, each at the pick plus its delay.

    Without `picks`, the onsets of the downgoing wave are picked here.
    """
    _require_match(up, down)
    if not down.live.any():
        raise DeadGatherError("every trace of DOWN is dead")
    delays = (first_breaks(down) if picks is None else picks) - up.start
    band = Band.whole(up.sample_count, up.interval, padding=up.sample_count * up.interval)
    shape = wavelet.spectrum(band.length, up.interval).astype(np.complex64)

    def divide(name: Component) -> Traces:
        live = up[name].live & down[name].live & np.isfinite(delays)
        if not live.any():
            return up[name].with_live(live)
        rising, falling, times = up[name].samples[live], down[name].samples[live], delays[live]
        parts = map_in_threads(
            lambda rows: _quotient(rising[rows], falling[rows], times[rows], band, shape, settings.stabiliser),
            chunks(len(times), _LEVELS_A_CHUNK),
        )
        samples, restored = map(np.concatenate, zip(*parts, strict=True))
        note(WaveletRestored(name, float(np.median(restored))))
        return up[name].with_live(live).with_live_samples(samples * _signs(up, name, live))

    return Deconvolution(up.with_components({name: divide(name) for name in up.components}))


def matched_wavelet(downgoing: Iterable[Gather]) -> Ricker:
    """A Ricker wavelet at the dominant frequency of the first live gather, to two figures."""
    for gather in downgoing:
        if gather.live.any():
            traces = np.stack([traces.samples[gather.live] for traces in gather.components.values()], axis=1)
            period = gather.interval * dominant_period(traces / amplitude_scale(traces))
            return Ricker(min(float(f"{1 / (_RICKER_MEDIAN * period):.2g}"), 0.25 / gather.interval))
    raise DataError("every trace of DOWN is dead; `vspsep info` shows how it was read")


def _quotient(
    up: Floats, down: Floats, delays: Floats, band: Band, shape: Complexes, stabiliser: float
) -> tuple[Floats, Floats]:
    """U·D* / (|D|² + ε), shaped and delayed, and the share of the wavelet's energy that ε leaves at each level."""
    scales = np.abs(down).max(axis=1, keepdims=True)
    rising, falling = band.forward(up / scales), band.forward(down / scales)
    power = np.square(np.abs(falling))
    inverse = 1 / (power + stabiliser * power.max(axis=1, keepdims=True))
    phase_shift = phasors(np.outer(-delays, band.frequencies))
    wanted = np.square(np.abs(shape), dtype=float)
    return band.inverse(rising * falling.conj() * inverse * phase_shift * shape), (
        power * inverse
    ) @ wanted / wanted.sum()


def _signs(gather: Gather, name: Component, live: Mask) -> Floats:
    """-1 where this component shows an increase of impedance as a negative ratio.

    Horizontal motion is taken for P, which keeps its sign, except at zero offset, where it can only be S.
    """
    shear = (gather.stations.offset[live] < ZERO_OFFSET) & (name in _HORIZONTAL)
    return np.where(shear | (name in _REVERSED_ON_REFLECTION), np.float32(-1), np.float32(1))[:, None]


def _require_match(up: Gather, down: Gather) -> None:
    if fault := _mismatch(up, down):
        raise DataError(f"UP and DOWN do not match: {fault}; give the `up=` and `down=` of one separation")
    rising, falling = (
        np.max([np.abs(traces.samples).max(axis=1) for traces in gather.components.values()], axis=0)
        for gather in (up, down)
    )
    if np.sum((rising >= falling) & down.live) > down.live.sum() / 2:
        raise DataError("UP is no weaker than DOWN; the upgoing file comes first, then the downgoing")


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
