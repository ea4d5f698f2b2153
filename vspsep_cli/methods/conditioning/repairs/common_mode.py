"""Common mode: a shaken interrogator adds the same noise to every channel of a fibre."""

import numpy as np
from scipy.ndimage import uniform_filter, uniform_filter1d

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    background,
    block_power,
    peaks,
    sampled,
)

_FEWEST_CHANNELS = 24  # so that each third of the fibre has a median
_BLOCK = 16  # samples that share a weight
_SHARED = 0.5  # the correlation that the thirds of the fibre must all have with each other
_STEADY = 0.1  # the power of steady noise where it is quiet, over its mean
_FLAT_ARRIVAL = 0.3  # of the gather's energy; so much in a transient is a wave that meets the fibre broadside
_RULING = 0.85  # of the background, the most that is left without it where it rules
_SMALLEST = 3e-4  # RMS, over the usual channel's peak; less does no harm
_UNEVEN = 0.05  # the spread of its strength along the fibre, from which each stretch is given its own


def repair_ruling_common_mode(traces: WorkingTraces) -> list[Finding]:
    """Where it is most of the background, the chance peaks of its spectrum are on every channel, and pass for hum.

    So it is then removed before hum. Otherwise hum goes first, since that would spoil its estimate.
    """
    some = sampled(traces.samples, 48)
    whole, own = (np.median(background(block_power(each, 4 * _BLOCK))) for each in (some, some - some.mean(axis=0)))
    return repair_common_mode(traces) if own < _RULING * whole else []


def repair_common_mode(traces: WorkingTraces) -> list[Finding]:
    samples = traces.samples
    if len(samples) < _FEWEST_CHANNELS or samples.shape[1] < 4 * _BLOCK:
        return []
    some = sampled(samples, 192)
    thirds = np.stack([np.median(third, axis=0) for third in np.array_split(some, 3)])
    common = np.median(thirds, axis=0)
    if not _is_noise(common, thirds, some):
        return []
    strengths = np.ones(len(samples), np.float32)
    for _ in range(2):
        weights = _weights(samples - np.outer(strengths, common))
        weighted = weights * samples
        measured = (weighted @ common) / (weights @ np.square(common) + TINY)
        strengths = _smoothed(measured)
        taper = np.hanning(len(samples) + 2)[1:-1].astype(np.float32) * strengths  # waves leak in at abrupt ends
        common = (taper @ weighted) / ((taper * strengths) @ weights + TINY)
    samples -= np.outer(strengths, common)
    return [Finding(Trouble.COMMON_MODE)]


def _is_noise(common: Floats, thirds: Floats, samples: Floats) -> bool:
    if common.std() < _SMALLEST * np.median(peaks(samples)):
        return False
    # Levelled, so that one strong wave in one third neither makes nor hides the likeness.
    levelled = thirds / np.sqrt(np.maximum(uniform_filter1d(np.square(thirds).mean(axis=0), 4 * _BLOCK), 0) + TINY)
    levelled *= np.sqrt(np.abs(common) / np.abs(common).max())
    unit = levelled / (np.linalg.norm(levelled, axis=1, keepdims=True) + TINY)
    if (unit @ unit.T).min() < _SHARED:
        return False
    power = block_power(common[None], 4 * _BLOCK)[0]
    is_steady = min(background(power), power[0]) > _STEADY * power.mean()
    return bool(is_steady or power.mean() < _FLAT_ARRIVAL * np.median(np.square(samples).mean(axis=1)))


def _weights(rest: Floats) -> Floats:
    """The inverse of the power of everything else, so that the noise is read where the waves are weak."""
    power = block_power(rest, _BLOCK).astype(float)
    own = background(power)[:, None]
    smooth = np.maximum(uniform_filter(uniform_filter(power - own, (15, 3)), (15, 3)), 0) + own
    weights = 1 / (smooth / (smooth.mean() + TINY) + 1e-4)
    return np.repeat(weights.astype(np.float32), _BLOCK, axis=1)[:, : rest.shape[1]]


def _smoothed(strengths: Floats) -> Floats:
    smooth = uniform_filter1d(strengths, max(len(strengths) // 20, 9), mode="nearest")
    smooth /= np.sqrt(np.square(smooth).mean()) + TINY
    return smooth if smooth.std() > _UNEVEN else np.ones_like(strengths)
