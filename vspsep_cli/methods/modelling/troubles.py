"""What goes wrong in the field, added to a modelled gather. Each function returns the samples as they are recorded."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.troubles import Troubles
from vspsep_cli.survey.gather import Gather, Traces

_STEEL_VELOCITY = 5300.0  # m/s, of the extensional wave in casing
_CABLE_VELOCITY = 4500.0  # m/s, in an armoured cable
_FREE_CABLE = 50.0  # m, the usual distance between the points where a loose cable touches the wall
_CABLE_ECHO = 0.85  # the reflection coefficient at those points
_FADED_NOISE = 0.5  # RMS, over the peak of the median trace
_HARMONICS = {1: 1.0, 2: 0.1, 3: 0.4, 5: 0.15}  # sizes; rectifiers and transformers make mostly odd ones
_MAINS_DRIFT = 0.002  # the share by which the frequency may be off its nominal value


@dataclass(frozen=True)
class _Scene:
    """The untroubled traces of one component, by which each trouble is sized and timed."""

    troubles: Troubles
    gather: Gather
    traces: Traces
    size: float

    @cached_property
    def period(self) -> float:
        """In seconds."""
        return dominant_period(self.traces.live_samples[:, None]) * self.gather.interval

    @cached_property
    def arrivals(self) -> Floats:
        """The time of each trace's peak, from its first sample."""
        return np.abs(self.traces.samples).argmax(axis=1) * self.gather.interval

    @property
    def times(self) -> Floats:
        return self.gather.times - self.gather.start

    @property
    def along(self) -> Floats:
        """Metres down the hole from the first station."""
        return self.gather.stations.measured_depth - self.gather.stations.measured_depth[0]

    def some(self, share: float, random: np.random.Generator) -> Integers:
        """That share of the live traces, and at least one."""
        live = np.flatnonzero(self.traces.live)
        return random.choice(live, max(round(share * len(live)), 1), replace=False)

    def noise(self, count: int, random: np.random.Generator) -> Floats:
        """Traces of unit RMS, a little broader in band than the signal."""
        ratio = fft.rfftfreq(len(self.times), self.gather.interval) * self.period
        return _coloured(ratio * np.exp(-ratio), count, len(self.times), random)

    def wave_train(self, starts: Floats, period: float, cycles: float) -> Floats:
        """For each start, a sinusoid that swells to 1 over `cycles` periods and dies away."""
        age = np.maximum(self.times - starts[:, None], 0) / (cycles * period)
        return np.sin(2 * np.pi * cycles * age) * age**2 * np.exp(2 - 2 * age)


def with_troubles(gather: Gather, troubles: Troubles, random: np.random.Generator) -> Gather:
    """Troubles are sized by the median trace's peak, on the strongest component of the same quantity.

    Each has its own random numbers, so turning one on does not change another.
    """
    wanted = [(number, name, add) for number, (name, add) in enumerate(_IN_ORDER.items()) if getattr(troubles, name)]
    if not wanted:
        return gather
    seed = int(random.integers(2**63))
    peaks = {
        name: float(np.median(np.abs(traces.live_samples).max(axis=1)))
        for name, traces in gather.components.items()
        if traces.live.any()
    }
    components = dict(gather.components)
    for index, name in enumerate(peaks):
        size = max(peak for other, peak in peaks.items() if other.quantity is name.quantity)
        scene, samples = _Scene(troubles, gather, gather[name], size), gather[name].samples.astype(float)
        for number, trouble, add in wanted:
            if trouble not in _ALONG_THE_HOLE or name not in _ACROSS_THE_HOLE:
                samples = add(samples, scene, np.random.default_rng([seed, number, index]))
        components[name] = gather[name].with_samples(samples)
    return gather.with_components(components)


def _tube_waves(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """One goes down the mud from the top level, and part of it comes back from a change in the hole's width."""
    along, velocity, period = scene.along, scene.troubles.tube_velocity, scene.period * random.uniform(1.3, 2.0)
    start, step = scene.arrivals[0] + scene.period * random.uniform(3, 7), along[-1] * random.uniform(0.5, 0.9)
    reflection, above = random.uniform(0.2, 0.5), (along < step)[:, None]
    down = scene.wave_train(start + along / velocity, period, 1.0) * np.where(above, 1, 1 - reflection)
    up = scene.wave_train(start + (2 * step - along) / velocity, period, 1.0) * above * reflection
    return samples + scene.troubles.tube_waves * scene.size * (down + up)


def _casing(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """Uncemented casing at the top of the well carries a ringing wave of its own, ahead of the rock's."""
    free = scene.along <= scene.troubles.casing * scene.along[-1]
    starts = 0.4 * scene.arrivals[0] + scene.along / _STEEL_VELOCITY
    ringing = scene.wave_train(starts, scene.period * random.uniform(0.5, 0.8), random.uniform(2, 4))
    return samples + 0.7 * scene.size * free[:, None] * ringing


def _cable_ringing(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """The direct wave enters each free span of cable at its top, and goes to and fro between its ends."""
    along, interval, ringing = scene.along, scene.gather.interval, np.zeros_like(samples)
    band = Band.whole(len(scene.times), interval, padding=3 * scene.times[-1])
    laplace = 2j * np.pi * band.frequencies
    places = max(int(along[-1] / (1.5 * _FREE_CABLE)), 1)
    spans = min(max(round(scene.troubles.cable_ringing * along[-1] / _FREE_CABLE), 1), places)
    for place in random.choice(places, spans, replace=False):
        top, length = place * 1.5 * _FREE_CABLE, _FREE_CABLE * random.uniform(0.7, 1.3)
        free = np.flatnonzero((along >= top) & (along <= top + length))
        if len(free):
            late = (scene.times - scene.arrivals[free[0]]) / scene.period
            direct = band.forward(scene.traces.samples[free[0]] * np.clip(2.5 - late, 0, 1))
            way_down, crossing = (along[free, None] - top) / _CABLE_VELOCITY, length / _CABLE_VELOCITY
            echoes = np.exp(-laplace * way_down) + _CABLE_ECHO * np.exp(-laplace * (2 * crossing - way_down))
            ringing[free] = band.inverse(0.4 * direct * echoes / (1 - _CABLE_ECHO**2 * np.exp(-2 * laplace * crossing)))
    return samples + ringing


def _ringing_levels(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """A loosely clamped tool is a mass on a damped spring, whose other end moves with the rock."""
    rows = scene.some(scene.troubles.ringing_levels, random)
    band = Band.whole(len(scene.times), scene.gather.interval, padding=3 * scene.times[-1])
    ratio = 1j * band.frequencies * scene.period / random.uniform(0.9, 2.0, (len(rows), 1))
    spring = 1 + 2 * random.uniform(0.03, 0.12, (len(rows), 1)) * ratio
    rung = samples.copy()
    rung[rows] = band.inverse(band.forward(samples[rows]) * spring / (spring + ratio**2))
    return rung


def _reversed_levels(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    signs = np.ones((len(samples), 1))
    signs[scene.some(scene.troubles.reversed_levels, random)] = -1
    return signs * samples


def _bursts(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """The tool creeps for a few periods."""
    rows, bursts = scene.some(scene.troubles.bursts, random), np.zeros_like(samples)
    centres, widths, sizes = random.uniform([0, 1.5, 0.2], [scene.times[-1], 5, 1], (len(rows), 3)).T[..., None]
    phase = np.clip((scene.times - centres) / (widths * scene.period), -1, 1)
    bursts[rows] = sizes * scene.size * np.cos(np.pi / 2 * phase) ** 2 * scene.noise(len(rows), random)
    return samples + bursts


def _common_mode(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    return samples + scene.troubles.common_mode * scene.size * scene.noise(1, random)


def _faded_channels(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """Where the backscattered light happens to cancel, its phase is mostly noise."""
    rows, noise = scene.some(scene.troubles.faded_channels, random), np.zeros_like(samples)
    noise[rows] = random.standard_normal((len(rows), samples.shape[1])) * random.uniform(0.5, 1.5, (len(rows), 1))
    return samples + _FADED_NOISE * scene.size * noise


def _hum(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    mains = scene.troubles.mains * (1 + random.uniform(-_MAINS_DRIFT, _MAINS_DRIFT))
    pickup = scene.troubles.hum * scene.size * random.lognormal(0, 0.5, (len(samples), 1))
    for harmonic, size in _HARMONICS.items():
        phases = random.uniform(0, 2 * np.pi, pickup.shape)
        if harmonic * mains < 0.4 / scene.gather.interval:  # the recorder's anti-alias filter stops the rest
            samples = samples + size * pickup * np.sin(2 * np.pi * harmonic * mains * scene.times + phases)
    return samples


def _out_of_band(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """Hiss from four times the dominant frequency upward, or in the top fifth of the band if that is lower."""
    frequencies = fft.rfftfreq(len(scene.times), scene.gather.interval)
    colour = np.clip(4 * (frequencies / min(4 / scene.period, 0.8 * frequencies[-1]) - 1), 0, 1)
    hiss = _coloured(colour, len(samples), len(scene.times), random)
    return samples + scene.troubles.out_of_band * scene.size * hiss


def _bias(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    return samples + scene.troubles.bias * scene.size * random.standard_normal((len(samples), 1))


def _clipping(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """One full scale, which that share of the traces exceeds."""
    limit = np.quantile(np.abs(samples[scene.traces.live]).max(axis=1), 1 - scene.troubles.clipping)
    return np.clip(samples, -limit, limit)


def _spikes(samples: Floats, scene: _Scene, random: np.random.Generator) -> Floats:
    """Bits that flip on the way up the cable."""
    rows, spikes = scene.some(scene.troubles.spikes, random), np.zeros_like(samples)
    sizes = random.choice([-1, 1], len(rows)) * 2.0 ** random.integers(-1, 6, len(rows))
    spikes[rows, random.integers(samples.shape[1], size=len(rows))] = scene.size * sizes
    return samples + spikes


def _coloured(colour: Floats, count: int, length: int, random: np.random.Generator) -> Floats:
    noise = fft.irfft(fft.rfft(random.standard_normal((count, length))) * colour, length)
    return noise / (noise.std() or 1.0)


# As they arise: in the well, then at the sensor, in the recorder and on the way to the disk.
_IN_ORDER: dict[str, Callable[[Floats, _Scene, np.random.Generator], Floats]] = {
    "tube_waves": _tube_waves,
    "casing": _casing,
    "cable_ringing": _cable_ringing,
    "bursts": _bursts,
    "ringing_levels": _ringing_levels,
    "reversed_levels": _reversed_levels,
    "common_mode": _common_mode,
    "faded_channels": _faded_channels,
    "hum": _hum,
    "out_of_band": _out_of_band,
    "bias": _bias,
    "clipping": _clipping,
    "spikes": _spikes,
}
_ALONG_THE_HOLE = ("tube_waves", "casing", "cable_ringing")
_ACROSS_THE_HOLE = (Component.H1, Component.H2, Component.R, Component.T)
