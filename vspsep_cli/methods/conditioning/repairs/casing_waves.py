"""The waves along free casing, on the levels above its foot. Times and slownesses are counted in samples.

On a span shorter than a wavelength or two, the rock's waves stack as well as the steel's. So the direct wave is taken
out first, and the stack may hold only what rings down.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats, Mask
from vspsep_cli.methods.conditioning.repairs.steel_waves import STEEL_VELOCITIES
from vspsep_cli.methods.conditioning.repairs.working import TINY, WorkingTraces, running_power
from vspsep_cli.signal.band import Band, delayed, phasors
from vspsep_cli.signal.opposed_waves import opposed_waves

_HALF_WAVELET = 2.0  # periods on each side of the direct wave's peak
_SLOPE_LEVELS = 6  # below the foot, over which the direct wave's slowness is measured
_USUAL_ROCK = 3000.0  # m/s, within half a period a level of which that slowness is looked for
_FINER = 8  # steps in a sample, to which the direct wave is timed
_BEND = 0.2  # periods, by which it may leave that slowness from one level to the next
_WHITENING = 0.01  # of the ringing's peak power; frequencies with less count fully towards the direct wave's match
_TRIALS_PER_PERIOD = 200  # velocities, for each period by which they differ over the span: an error of -45 dB
_ROUNDS = 4  # of stacking, and weighing each sample by what the stacks leave around it
_CHANCE = 4.0  # times the power that the rock's waves alone would leave in a stack
_SWELL = 4.0  # times its least power so far, to which ringing may return as its modes beat


def direct_wave_above(traces: WorkingTraces, early: Mask) -> Floats:
    """That of the first level below the foot, matched to each level above at the frequencies that do not ring."""
    foot, period, times = len(early), traces.period, np.arange(traces.samples.shape[1])
    band = Band.whole(len(times), 1.0, padding=len(times) / 2)
    below, rock_begins = traces.samples[foot : foot + _SLOPE_LEVELS], early[-1].sum()
    peak = np.argmax(np.abs(below[0, : rock_begins + round(4 * period)]))
    pilot = band.forward(below[0] * np.clip(_HALF_WAVELET - np.abs(times - peak) / period, 0, 1))

    alone = np.where(early, traces.samples[:foot], 0) * running_power(early.astype(float), period / 2)
    ringing = np.square(np.abs(band.forward(alone))).sum(axis=0)
    ringing = uniform_filter1d(ringing, max(round(0.1 * band.length / period), 1))
    weights = 1 / (ringing / (ringing.max() + TINY) + _WHITENING)

    def followed(spectra: Complexes, steps: Floats, slack: float) -> Floats:
        """The pilot's delay at each level in turn, each about so many `steps` later than the last."""
        matches, delays = fft.irfft(spectra * pilot.conj(), _FINER * band.length), [0.0]
        for match, step in zip(matches, steps, strict=True):
            trials = np.rint(_FINER * (delays[-1] + step)) + np.arange(-int(_FINER * slack), int(_FINER * slack) + 1)
            delays.append(trials[np.argmax(match.take(trials.astype(int), mode="wrap"))] / _FINER)
        return np.array(delays)

    spacings = np.diff(traces.along)
    under = spacings[foot : foot + len(below) - 1]
    usual = under / _USUAL_ROCK / traces.interval
    slowness = np.median(np.diff(followed(band.forward(below[1:]), usual, period / 2)) / under)
    spectra = band.forward(traces.samples[:foot])
    delays = followed((spectra * weights)[::-1], -slowness * spacings[:foot][::-1], _BEND * period)[:0:-1]
    pilots = pilot * phasors(-np.outer(delays, band.frequencies))
    sizes = (spectra * pilots.conj()).real @ weights / (np.square(np.abs(pilot)) @ weights + TINY)
    return band.inverse(sizes[:, None] * pilots).astype(np.float32)


def steel_slowness(samples: Floats, along: Floats, period: float, interval: float) -> float:
    """In samples a metre, of the wave and its echo that explain most by least squares."""
    most, least = 1 / (STEEL_VELOCITIES[[0, -1]] * interval)
    trials = np.linspace(least, most, 3 + int(_TRIALS_PER_PERIOD * (most - least) * along[-1] / period))
    band, spectra = Band.of(samples, 1.0, padding=most * along[-1], loss=1e-3)
    cycles = np.outer(along, band.frequencies)

    def explained(slowness: float) -> float:
        turns = phasors(slowness * cycles)
        stacks = np.array([np.sum(spectra * turns, axis=0), np.sum(spectra * turns.conj(), axis=0)])
        return np.vdot(stacks, opposed_waves(spectra, turns)).real

    return float(max(trials, key=explained))


def stacked_waves(samples: Floats, delays: Floats, rock_begins: int, period: float) -> Floats:
    """The wave that is `delays` samples later at each level, and its echo from the foot."""
    down, up = np.zeros_like(samples), np.zeros_like(samples)
    for _ in range(_ROUNDS):
        down = _weighted_stack(samples - up, down, delays, period)
        up = _weighted_stack(samples - down, up, delays[-1] - delays, period)
    # Once the rock's waves and the echo have come, whatever swells again is the rock's.
    power, late = running_power(down + up, period).mean(axis=0) + TINY, slice(rock_begins + int(2 * delays[-1]), None)
    gain = np.ones(len(power), np.float32)
    gain[late] = np.minimum(_SWELL * np.minimum.accumulate(power[late]) / power[late], 1)
    return gain * (down + up)


def _weighted_stack(samples: Floats, so_far: Floats, delays: Floats, period: float) -> Floats:
    """One wave with a size for each level. Samples count for little where the rock's waves cross it."""
    room = int(delays.max()) + 1
    flat, so_far = (delayed(np.pad(each, ((0, 0), (room, 0))), -delays, 1.0) for each in (samples, so_far))
    if not so_far.any():
        so_far = np.median(flat, axis=0)
    others = running_power(flat - so_far, period)
    weights = 1 / (others + 1e-3 * others.mean() + TINY)

    def stacked(sizes: Floats) -> Floats:
        precision = np.sum(weights * sizes**2, axis=0) + TINY
        wave = np.sum(weights * sizes * flat, axis=0) / precision
        return wave * np.clip(1 - _CHANCE / (precision * running_power(wave, period) + TINY), 0, 1)

    wave = stacked(np.ones((len(flat), 1)))
    sizes = ((weights * flat) @ wave / (weights @ wave**2 + TINY))[:, None]
    return delayed(sizes * stacked(sizes), delays, 1.0)[:, room:].astype(np.float32)
