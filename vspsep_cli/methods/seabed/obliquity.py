"""The angle at which waves cross the sea bed, sample by sample, from their moveout along a line of shots.

Such lines alias the slow waves in the water, so an f-k filter would give their high frequencies the wrong angle.
A scan for the most coherent hyperbola uses the whole band at once, and takes uneven offsets as they are.
"""

import numpy as np
from scipy import fft, ndimage

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import map_in_threads

FEWEST_OFFSETS = 5  # that show a hyperbola
_NEIGHBOURS = 3  # on each side
_ANGLES = 24  # that are tried at each sample
_UPSAMPLING = 4  # after which straight lines between samples are accurate enough
_SLOWEST = 3.0  # a converted wave's slowness, at most, over that of a wave in the water with the same time and offset
_SMALLEST_COSINE = 0.2  # dividing by less would blow up the noise on z
_SHARPNESS = 6  # of the vote among the angles
_NOISE_ALLOWANCE = 0.02  # the incoherence below which a hyperbola gains no further votes


def incidence_cosines(
    traces: Floats, offsets: Floats, depths: Floats, times: Floats, velocity: float, period: float
) -> Floats:
    """(trace, time), for traces in order along the line. `depths` are below the source, and `period` is the wave's."""
    interval = times[1] - times[0]
    length = fft.next_fast_len(len(times), real=True)
    fine = fft.irfft(fft.rfft(traces, length), _UPSAMPLING * length)
    fine_times = times[0] + interval / _UPSAMPLING * np.arange(fine.shape[1])
    late = np.maximum(times, interval)

    def smoothed(values: Floats) -> Floats:
        return ndimage.gaussian_filter1d(values, period / interval / 5)

    def cosines(trace: int) -> Floats:
        offset = offsets[trace]
        if offset == 0:
            return np.ones(len(times))
        steepest = np.minimum(_SLOWEST * offset / (velocity * late), offset / np.hypot(offset, depths[trace]))
        sines = steepest * np.arange(1, _ANGLES + 1)[:, None] / _ANGLES
        curvatures = sines * late / (velocity * offset)  # 1/v² of the hyperbola that has this slope here
        near = slice(max(trace - _NEIGHBOURS, 0), trace + _NEIGHBOURS + 1)
        arrivals = np.sqrt(np.maximum(late**2 + np.multiply.outer(offsets[near] ** 2 - offset**2, curvatures), 0))
        aligned = np.array([np.interp(at, fine_times, other) for at, other in zip(arrivals, fine[near], strict=True)])
        semblance = smoothed(aligned.mean(axis=0) ** 2) / (smoothed(np.mean(aligned**2, axis=0)) + 1e-100)
        sine = np.average(sines, axis=0, weights=(1 + _NOISE_ALLOWANCE - semblance) ** -_SHARPNESS)
        return np.sqrt(np.maximum(1 - sine**2, _SMALLEST_COSINE**2))

    return np.array(map_in_threads(cosines, range(len(traces))))
