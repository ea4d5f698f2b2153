"""Repeated shots on a fibre, weighted by their noise channel by channel, since fading moves from shot to shot.

One channel is too noisy to show a shot's time or strength, so those are measured once, on the whole fibre.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from vspsep_cli.core.arrays import Floats, Integers, amplitude_scale
from vspsep_cli.core.threads import chunks
from vspsep_cli.methods.conditioning.repairs.working import TINY, background, block_power, sampled
from vspsep_cli.methods.conditioning.shots import lower_median, usable_gains
from vspsep_cli.signal.band import delayed
from vspsep_cli.signal.excerpts import summits
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.stations import Stations

_ABSENT = -1  # in place of a station, where a shot lacks a level
_BLOCK = 64  # samples, over which a power is measured
_CHANNELS_SAMPLED = 256  # for each shot's time and strength
_CHANNELS_AT_ONCE = 128  # which bounds the memory
_LEAST_NOISE = 1e-6  # of a channel's mean power; shots that are all quieter than this weigh the same
_BURST = 4.0  # times the power of the usual shot at that time, above which the rest is noise
_LEAST_SHIFT = 0.02  # samples; shifts are measured no better than this
_CLEAR_PEAK = 6.0  # times its median size, for the peak of a correlation to give a shot's time


def stack_channels(gather: Gather, *, align: bool) -> tuple[Floats, Integers]:
    """The stacks, (component, level, time), and the stations that were left out."""
    stations = _by_shot_and_level(gather.stations)
    first = next(traces for traces in gather.components.values() if traces.live.any())
    shots = _shots(first, sampled(stations.T, _CHANNELS_SAMPLED).T) / amplitude_scale(first.samples)
    # A channel counts by its noisiest shot, so that every pair of shots is compared under the same weights.
    shots /= np.sqrt(_noise(block_power(shots.reshape(-1, shots.shape[-1]), _BLOCK), shots).max(axis=0))[:, None]
    shifts = _shifts(shots) if align else np.zeros(len(shots))
    gains = usable_gains(_strengths(_shifted(shots, shifts)))
    kept = gains > 0

    def stack(traces: Traces) -> Floats:
        scale = amplitude_scale(traces.samples)
        pieces = (_shots(traces, stations[kept, some]) / scale for some in chunks(stations.shape[1], _CHANNELS_AT_ONCE))
        strengths = (gains[kept] / gains[kept].mean()).astype(np.float32)
        return scale * np.concatenate([_weighted_mean(_shifted(each, shifts[kept]), strengths) for each in pieces])

    left_out = stations[~kept][stations[~kept] != _ABSENT]
    return np.stack([stack(traces) for traces in gather.components.values()]), left_out[gather.live[left_out]]


def _by_shot_and_level(stations: Stations) -> Integers:
    """(shot, level): each station's number, or `_ABSENT`. A record that holds a level twice is two shots."""
    level, order = stations.level, np.lexsort((stations.level, stations.record))
    again = np.append(False, (np.diff(level[order]) == 0) & (np.diff(stations.record[order]) == 0))
    places = np.arange(len(order))
    repeat = places - np.maximum.accumulate(np.where(again, 0, places))
    shot = np.unique(np.column_stack([stations.record[order], repeat]), axis=0, return_inverse=True)[1].ravel()
    if shot.max() + 1 > 2 * np.bincount(level).max():  # the records number the traces, and not the shots
        order = places
        shot = places - np.searchsorted(level, level)
    table = np.full((shot.max() + 1, level.max() + 1), _ABSENT)
    table[shot, level[order]] = order
    return table


def _shots(traces: Traces, stations: Integers) -> Floats:
    """(shot, level, time), with zeros for what is absent or dead."""
    return traces.samples[stations] * (stations != _ABSENT)[..., None]


def _noise(power: Floats, shots: Floats) -> Floats:
    """(shot, level): the power of each trace's background."""
    power = power.reshape(*shots.shape[:2], -1).astype(float)
    return background(power) + _LEAST_NOISE * power.mean(axis=(0, 2)) + TINY


def _shifts(shots: Floats) -> Floats:
    """In samples: what brings each shot to the time of the median one."""
    length = fft.next_fast_len(2 * shots.shape[-1], real=True)
    spectra = fft.rfft(shots, length)
    peaks = np.square(shots).max(axis=2).mean(axis=1)
    pilot = int(np.argsort(peaks)[len(peaks) // 2])
    products = np.einsum("slf,lf->sf", spectra.conj(), spectra[pilot])
    # Noise fills the band and the signal does not, so weigh each frequency by how much the shots share there.
    shared = np.abs(np.delete(products, pilot, axis=0)).mean(axis=0)
    curves = np.abs(fft.fftshift(fft.irfft(products * (shared / (shared.max() + TINY)), length), axes=1))
    shifts = summits(curves, curves.argmax(axis=1)) - length // 2
    shifts[curves.max(axis=1) <= _CLEAR_PEAK * np.median(curves, axis=1)] = 0
    return shifts - np.median(shifts)


def _shifted(shots: Floats, shifts: Floats) -> Floats:
    for shot in np.flatnonzero(np.abs(shifts) > _LEAST_SHIFT):
        shots[shot] = delayed(shots[shot], shifts[shot], 1.0)
    return shots


def _strengths(shots: Floats) -> Floats:
    """The product of two shots is that of their strengths, with no bias from noise; that of one with itself has."""
    flat = shots.reshape(len(shots), -1).astype(float)
    products = flat @ flat.T
    power = block_power(shots.reshape(-1, shots.shape[-1]), _BLOCK)
    noise = np.median(power, axis=1).reshape(len(shots), -1).sum(axis=1) * shots.shape[-1]
    own = np.maximum(np.diag(products) - noise, 0)
    for _ in range(20 if len(shots) > 2 else 1):
        np.fill_diagonal(products, own)
        values, vectors = np.linalg.eigh(products)
        strengths = vectors[:, -1] * np.sqrt(max(values[-1], 0))
        own = np.square(strengths)
    majority = np.sign(strengths).sum() or strengths[0]
    return strengths * np.sign(majority)


def _weighted_mean(shots: Floats, strengths: Floats) -> Floats:
    """Least squares for x = g s + noise, shot by shot: s = Σ g x / σ² over Σ g² / σ²."""
    gains = strengths[:, None, None]
    power = block_power(shots.reshape(-1, shots.shape[-1]), _BLOCK).reshape(*shots.shape[:2], -1)
    noise, live = _noise(power, shots)[..., None], shots.any(axis=2, keepdims=True)
    usual = lower_median(np.where(live, power / gains**2, power.max(initial=0)))
    burst = maximum_filter1d(np.maximum(power - _BURST * (gains**2 * usual + noise), 0), 3)
    weights = live * gains / (noise + _BURST * burst)
    weights /= (weights * gains).sum(axis=0) + TINY
    return np.einsum(
        "slt,slt->lt", np.repeat(weights.astype(np.float32), _BLOCK, axis=2)[..., : shots.shape[-1]], shots
    )
