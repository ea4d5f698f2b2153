"""What a trace should hold, by the levels around it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask
from vspsep_cli.methods.conditioning.repairs.working import TINY, WorkingTraces, running_power
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.prediction import interpolation_errors
from vspsep_cli.signal.spectra import energy_quantile

SLOWEST = 900.0  # m/s along the hole; slower than tube waves and most S waves
_NEIGHBOURS = 10  # levels: enough for P, S and tube waves both ways; the cost goes as its cube
_DENSE = 1 / 12  # of a wavelength; levels this close need no account of moveout
_SMOOTH_OVER = 0.25  # of a wavelength: the standard deviation of the Gaussian covariance between dense levels
_NUGGET = 0.003  # the share of a dense level's power that is taken to be its own
_FRAME = 10  # periods, within which the same plane waves are taken to cross the neighbours
_REWEIGHTINGS = 6  # each makes the plane waves sparser, and costs as much as the first
_LEAST_NOISE = 1e-4  # of a frame's power
_HIGHEST = 4.0  # times the dominant frequency; nothing above it is predicted
_SLIGHT = 0.01  # of the horizontal power; less across its main direction is not worth predicting
_MOST_SLOWNESSES = 301  # which bounds the cost where levels are far apart


def is_dense(traces: WorkingTraces) -> bool:
    return traces.spacing < _DENSE * traces.wavelength


def nearest(traces: WorkingTraces, row: int, usable: Mask, count: int) -> Integers:
    """One usable station from each of the `count` nearest other levels."""
    others = np.flatnonzero(usable & (traces.level != traces.level[row]))
    others = others[np.unique(traces.level[others], return_index=True)[1]]
    return others[np.argsort(np.abs(traces.along[others] - traces.along[row]), kind="stable")[:count]]


def predicted(traces: WorkingTraces, row: int, usable: Mask) -> Floats:
    """The trace that the usable levels nearby imply at this one. Zeros if there are none."""
    near = nearest(traces, row, usable, _NEIGHBOURS)
    if len(near) < 2:
        return np.zeros(traces.samples.shape[1])
    apart = traces.along[near] - traces.along[row]
    if traces.partner is None:
        return _from_neighbours(traces, traces.samples[near], apart)
    motion = traces.samples[near] + 1j * traces.partner[near]
    motion *= turns_alike(motion, apart, traces)
    parts = (motion.real, motion.imag) if motion.imag.var() > _SLIGHT * motion.real.var() else (motion.real,)
    both = np.column_stack([_from_neighbours(traces, part, apart) for part in parts])
    return _facing_as(traces.samples[row], both, traces.period)


def _from_neighbours(traces: WorkingTraces, samples: Floats, apart: Floats) -> Floats:
    if is_dense(traces) and apart.min() < 0 < apart.max():  # past an end, the moveout does matter
        return _smooth_weights(apart / (_SMOOTH_OVER * traces.wavelength)) @ samples
    return _by_plane_waves(samples.astype(float), apart / traces.interval, traces.period)


def turns_alike(motion: Complexes, along: Floats, traces: WorkingTraces) -> Complexes:
    """For horizontal motion h1 + i h2, the factors that turn each level to match the one above.

    They leave the most motion on the real axis.
    """
    length, turns = motion.shape[1], np.ones((len(motion), 1), np.complex64)
    spectra = fft.fft(motion, fft.next_fast_len(2 * length))
    for above, below in pairwise(np.argsort(along)):
        reach = min(int((along[below] - along[above]) / SLOWEST / traces.interval) + 1, length - 1)
        correlations = fft.ifft(spectra[above] * spectra[below].conj())[np.arange(-reach, reach + 1)]
        turns[below] = turns[above] * np.exp(1j * np.angle(correlations[np.abs(correlations).argmax()]))
    return turns * np.exp(-0.5j * np.angle(np.square(motion * turns).sum()))


def errors_of_interpolation(samples: Floats, order: int, period: float) -> Floats:
    """What evenly spaced levels hold that a filter along all of them does not predict. It is rough, but quick."""
    band = Band.whole(samples.shape[1], 1.0, padding=4 * period)
    band = replace(band, count=min(band.count, round(_HIGHEST * band.length / period)))
    return band.inverse(interpolation_errors(band.forward(samples), order))


def _facing_as(trace: Floats, both: Floats, period: float) -> Floats:
    """The mix of the columns that best fits the trace, where the trace is sound."""
    weights: Floats = np.ones(len(trace))
    for _ in range(4):
        mix = both @ np.linalg.lstsq(both * weights[:, None], trace * weights)[0]
        misfit = running_power(trace - mix, period)
        weights = (misfit + 1e-3 * misfit.mean() + TINY) ** -0.5
    return mix


def interpolate(traces: WorkingTraces, rows: list[int]) -> None:
    """Replace these rows from levels that were not themselves interpolated."""
    usable = ~np.isin(np.arange(len(traces.samples)), traces.interpolated)
    for row in rows:
        traces.samples[row] = predicted(traces, row, usable)


def _smooth_weights(apart: Floats) -> Floats:
    """Kriging under a Gaussian covariance."""
    among = np.exp(-0.5 * np.square(apart[:, None] - apart)) + _NUGGET * np.eye(len(apart))
    return np.linalg.solve(among, np.exp(-0.5 * np.square(apart)))


def _by_plane_waves(samples: Floats, apart: Floats, period: float) -> Floats:
    """Frame by frame, the plane waves that cross the neighbours, summed where `apart` is 0.

    `apart` is in metres over the sample interval, so that a slowness times it is a delay in samples.
    """
    length, hop = samples.shape[1], round(_FRAME * period / 2)
    padded = np.pad(samples, ((0, 0), (hop, 2 * hop)))
    frames = sliding_window_view(padded, 2 * hop, axis=1)[:, ::hop] * np.hanning(2 * hop + 1)[:-1]
    margin = hop // 2  # of zeros on each side, into which a shifted frame may move
    size = 2 * (hop + margin)
    spectra = fft.rfft(np.pad(frames, ((0, 0), (0, 0), (margin, margin)))).transpose(1, 2, 0)
    count = min(
        energy_quantile(np.square(np.abs(spectra)).sum(axis=(0, 2)), 0.9999) + 2, round(_HIGHEST * size / period)
    )
    frequencies = fft.rfftfreq(size)[:count]

    cycles_across = np.ptp(apart) / SLOWEST * 2 / period
    slownesses = np.linspace(-1, 1, min(2 * round(3 * cycles_across) + 21, _MOST_SLOWNESSES)) / SLOWEST
    waves = np.exp(-2j * np.pi * slownesses[:, None, None] * frequencies[:, None] * apart)
    pieces = fft.irfft(_summed_waves(spectra[:, :count], waves), size)

    whole = np.zeros(padded.shape[1] + size)
    for number, piece in enumerate(pieces):
        whole[number * hop : number * hop + size] += piece
    return whole[hop + margin : hop + margin + length]


def _summed_waves(spectra: Complexes, waves: Complexes) -> Complexes:
    """Sparse Bayesian learning (Tipping, 2001), with one power for each slowness at all frequencies.

    Sharing it is what tells a wave from its aliases. `spectra` are (frame, frequency, level), `waves` are
    (slowness, frequency, level), and the result is (frame, frequency).
    """
    frames, frequencies, levels = spectra.shape
    sizes = np.sqrt(np.square(np.abs(spectra)).mean(axis=2)) + TINY
    data, weights = spectra / sizes[..., None], sizes / sizes.sum(axis=1, keepdims=True)
    outer = (waves[..., None] * waves[..., None, :].conj()).reshape(len(waves), -1)
    outer_transposed, steering = outer.conj().T, waves.conj().transpose(1, 2, 0).copy()
    powers, noise = np.full((frames, len(waves)), 1 / len(waves)), np.full(frames, 0.1)
    for _ in range(_REWEIGHTINGS):
        covariance = (powers @ outer).reshape(frames, frequencies, levels, levels)
        inverse = np.linalg.inv(covariance + noise[:, None, None, None] * np.eye(levels))
        whitened = (inverse @ data[..., None])[..., 0]
        beams = (whitened.swapaxes(0, 1) @ steering).swapaxes(0, 1)
        summed = np.einsum("wp,wfp->wf", powers, beams)
        # Each power is scaled by what its beam holds over what the present covariance expects it to.
        weighted = inverse * weights[..., None, None]
        expected = (weighted.reshape(frames, -1) @ outer_transposed).real
        powers = powers * np.einsum("wf,wfp->wp", weights, np.square(np.abs(beams))) / expected
        held = np.einsum("wf,wfl->w", weights, np.square(np.abs(whitened)))
        noise = np.maximum(noise * held / np.einsum("wfll->w", weighted).real, _LEAST_NOISE)
    return sizes * summed
