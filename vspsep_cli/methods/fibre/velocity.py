"""Strain or strain rate along a fibre to particle velocity, with the gauge length undone."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers, amplitude_scale, unbiased
from vspsep_cli.core.threads import chunks
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.earth.velocities import FASTEST_ROCK
from vspsep_cli.errors import DataError, DeadGatherError, TooFewLevelsError
from vspsep_cli.methods.arrivals.picking import FirstArrivals, first_arrivals
from vspsep_cli.methods.fibre.gauge import Gauge
from vspsep_cli.methods.fibre.settings import ToVelocitySettings
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.trends import neighbourhoods
from vspsep_cli.survey.checks import below_ground, require_depths
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import SAME_LEVEL

_DEFAULTS = ToVelocitySettings()
_FEWEST_CHANNELS = 8  # for a moveout, and for the median noise of a channel's neighbours
_USUAL_VELOCITY = 3000.0  # m/s, where no first break gives one
_SMOOTHING = 100.0  # m, about a wavelength, over which the direct wave's slowness and size are taken
_FADED = 3.0  # times the noise power of its neighbours, beyond which a channel counts for less
_TIMES_SAMPLED = 500  # for each channel's noise
_PADDING = 0.25  # of the record; the filter is short, and acts along the fibre
_OCTAVE_STEPS = 3  # frequencies an octave at which the damping is measured
_POOLED = 5  # neighbouring frequencies that are measured together
_FREQUENCIES_PER_CHUNK = 64  # in double precision at a time
_COMMON_MODE = 20.0  # the fall in -2 log(likelihood) that shows it; fitting one that is not there gives about 1
_SHORTEST_FIBRE = 1.5  # dominant wavelengths
_LONGEST_GAUGE = 0.5  # dominant wavelengths, which puts the first notch at twice the dominant frequency
_MUCH_BROADSIDE = 0.2  # of the channels


@dataclass(frozen=True)
class ParticleVelocity(Result):
    """As `z`, along the fibre and positive down the hole: in m/s, if the input is in strain or strain per second."""

    velocity: Gather


@dataclass(frozen=True)
class FibreAgainstWavelength(Diagnostic):
    """The lengths of the `fibre` and its `gauge`, over the direct wave's dominant wavelength along it."""

    fibre: float
    gauge: float

    @property
    def warning(self) -> str | None:
        if self.fibre < _SHORTEST_FIBRE:
            return "the fibre is hardly longer than a wave, so the velocity is uncertain; convert more of its channels"
        if self.gauge > _LONGEST_GAUGE:
            return (
                "the gauge is over half a wavelength long, so its notch lies in the signal's band and the velocity "
                "lacks those frequencies; check `fibre.gauge_length`"
            )
        return None


@dataclass(frozen=True)
class Broadside(Diagnostic):
    """The `share` of the channels along which the direct wave seems faster than any rock."""

    share: float

    @property
    def warning(self) -> str | None:
        if self.share < _MUCH_BROADSIDE:
            return None
        return (
            "the direct wave meets much of the fibre nearly broadside and hardly strains it, so the velocity is "
            "uncertain there; keep the other channels with `vspsep edit`"
        )


@dataclass(frozen=True)
class CommonMode(Diagnostic):
    """Whether noise that is the same on all channels was `found`, and so left out."""

    found: bool


@dataclass(frozen=True)
class NoMoveout(Diagnostic):
    @property
    def warning(self) -> str:
        return (
            f"no first arrival stands out of the noise, so the waves are taken to travel at {_USUAL_VELOCITY:g} m/s "
            "and the velocity is uncertain; try `vspsep clean` or `vspsep stack` first"
        )


@method
def to_velocity(gather: Gather, settings: ToVelocitySettings = _DEFAULTS, *, gauge_length: float) -> ParticleVelocity:
    """See `Gauge` for the equations. The `gauge_length` is in metres."""
    name = _fibre_component(gather)
    require_depths(gather)
    fibre = below_ground(gather.with_components({name: gather[name]}))
    if not fibre.live.any():
        raise DeadGatherError("every channel in the well is dead")
    live = fibre.select(fibre.live)
    if (levels := len(np.unique(live.stations.level))) < _FEWEST_CHANNELS:
        raise TooFewLevelsError(f"too few channels: {levels} live, and this method needs {_FEWEST_CHANNELS}")

    along, scale = live.stations.measured_depth, amplitude_scale(live[name].samples)
    samples = unbiased(live[name].samples / scale)
    near = neighbourhoods(len(along), max(round(_SMOOTHING * len(along) / np.ptp(along)), _FEWEST_CHANNELS))
    slowness = _slowness(first_arrivals(live), along, near, gauge_length)
    weights = _weights(samples, near)
    size = _smoothed(np.sqrt(np.median(np.square(samples).mean(axis=1)[near], axis=1)), near) / slowness
    gauge = Gauge.of(along, gauge_length, weights, slowness, size / np.median(size))

    band = Band.whole(live.sample_count, live.interval, padding=_PADDING * live.sample_count * live.interval)
    spectra = _strain_rate_spectra(samples, band, name)
    spectra *= np.sqrt(weights, dtype=np.float32)[:, None]
    dampings, common_mode = _measured_noise(gauge, spectra, band.frequencies)
    note(CommonMode(common_mode))
    dampings *= settings.damping
    for some in chunks(band.count, _FREQUENCIES_PER_CHUNK):
        spectra[:, some] = gauge.velocity(
            spectra[:, some], band.frequencies[some], dampings[some], common_mode=common_mode
        )
    velocity = fibre[name].with_live_samples(scale * band.inverse(spectra))
    return ParticleVelocity(gather.with_components({Component.Z: velocity}))


def _fibre_component(gather: Gather) -> Component:
    for name in (Component.STRAIN_RATE, Component.STRAIN):
        if name in gather:
            return name
    raise DataError(
        f"no strain-rate or strain component, only {', '.join(gather.components)}; "
        "label a fibre's file as strain-rate=FILE, or set `fibre.quantity` in the config"
    )


def _strain_rate_spectra(samples: Floats, band: Band, name: Component) -> Complexes:
    if name is Component.STRAIN_RATE:
        return band.forward(samples)
    # Strain drifts, and a step from its end back to its start would ring once it is differentiated.
    bridge = np.linspace(samples[:, -1], samples[:, 0], band.length - band.samples, axis=1, dtype=np.float32)
    return band.forward(np.hstack([samples, bridge])) * (2j * np.pi * band.frequencies).astype(np.complex64)


def _slowness(arrivals: FirstArrivals, along: Floats, near: Integers, gauge_length: float) -> Floats:
    """Of the direct wave along the fibre (s/m), smoothed, and never that of a wave faster than rock."""
    if not arrivals.found.any():
        note(NoMoveout())
        return np.full(len(along), 1 / _USUAL_VELOCITY)
    half = near.shape[1] // 2
    runs, rises = (values[near[:, -half:]] - values[near[:, :half]] for values in (along, arrivals.peak))
    apparent = np.abs(np.median(rises / np.maximum(runs, SAME_LEVEL), axis=1))
    note(Broadside(float(np.mean(apparent < 1 / FASTEST_ROCK))))
    slowness = _smoothed(np.maximum(apparent, 1 / FASTEST_ROCK), near)
    wavelength = arrivals.period / float(np.median(slowness))
    note(FibreAgainstWavelength(float(np.ptp(along)) / wavelength, gauge_length / wavelength))
    return slowness


def _weights(samples: Floats, near: Integers) -> Floats:
    """1 for most channels, and less for a faded one, by how far it differs from the median of the four around it."""
    sampled = samples[:, :: max(1, samples.shape[1] // _TIMES_SAMPLED)]
    five = neighbourhoods(len(samples), 5)
    others = five[five != np.arange(len(samples))[:, None]].reshape(-1, 4)
    noise = np.square(sampled - np.median(sampled[others], axis=1)).mean(axis=1).astype(float) + 1e-30
    return np.minimum(_FADED * np.median(noise[near], axis=1) / noise, 1)


def _measured_noise(gauge: Gauge, spectra: Complexes, frequencies: Floats) -> tuple[Floats, bool]:
    """The damping at each frequency, and whether there is noise common to all channels.

    The damping is measured at some frequencies and smooth between them, which keeps the filter short in time.
    """
    count = len(frequencies)
    steps = max(round(_OCTAVE_STEPS * np.log2(count)), 2)
    measured = np.unique(np.geomspace(1, count - 1, steps).round().astype(int))
    pools = neighbourhoods(count, _POOLED)[measured]
    dampings, costs = np.stack([gauge.likeliest(spectra[:, pool], frequencies[pool].mean()) for pool in pools], axis=1)
    power = np.square(np.abs(spectra[:, pools]), dtype=float).sum(axis=(0, 2)) * measured + 1e-300
    common_mode = bool(np.average(costs[:, 0] - costs[:, 1], weights=power) > _COMMON_MODE)
    return np.exp(np.interp(np.arange(count), measured, np.log(dampings[:, int(common_mode)]))), common_mode


def _smoothed(values: Floats, near: Integers) -> Floats:
    return values[near].mean(axis=1)
