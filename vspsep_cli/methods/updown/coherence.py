"""How much of a wavefield lines up as upgoing body waves do: a cheap check on any separator's output."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.signal.band import phasors
from vspsep_cli.signal.spectra import energy_quantile, mean_frequency

TUBE_SPEEDS = (1000.0, 1700.0)  # m/s, from heavy mud in soft rock to brine in casing
_GROUP = 10  # levels that are stacked: few enough for waves to stay straight, and chance then reaches about a third
_LEVEL_STEP = (
    320.0  # m·Hz at the mean frequency; of closer levels only some are used, so that a group spans a wavelength
)
_STEEPEST = 1.1e-3  # s/m, past the tube waves and nearly all S waves
_SLOWNESS_STEP = 0.25  # cycles across a group at the mean frequency, which loses 5% of a wave between two steps
_MOST_SLOWNESSES = 128  # bounds the time on very coarse levels, whose stacks then fall short
_BLOCK_PERIODS = 2.0  # in which one slowness is chosen
_BAND_ENERGY = 0.995  # the rest counts as incoherent
_SAME_PLACE = 0.02  # of a step, within which groups share one table of phase shifts


def upgoing_shares(spectra: Complexes, frequencies: Floats, places: Floats, rock: float = 0.0) -> tuple[float, float]:
    """The shares of the energy whose best local slant stack is upgoing: faster than any tube wave, and slower.

    Noise does not stack, and a downgoing wave that is aliased into the upgoing half still stacks best as itself.
    A wave also counts as fast up to the slowness `rock` (s/m).
    """
    power = np.square(np.abs(spectra)).sum(axis=0)
    if not power[1:].any():
        return 0.0, 0.0
    count = max(energy_quantile(power, _BAND_ENERGY) + 1, 2)
    usual = mean_frequency(frequencies[1:count], power[1:count])
    spacing = float(np.ptp(places)) / (len(places) - 1)
    stride = max(min(round(_LEVEL_STEP / (usual * spacing)), len(places) // _GROUP), 1)
    groups = _groups(len(places), stride)

    step = _SLOWNESS_STEP / (usual * spacing * stride * (groups.shape[1] - 1))
    slownesses = np.linspace(-_STEEPEST, _STEEPEST, 2 * min(int(_STEEPEST / step) + 1, _MOST_SLOWNESSES // 2))
    stacks = _slant_stacks(spectra[groups, :count], frequencies[:count], places[groups], slownesses, spacing)

    length = fft.next_fast_len(count)
    envelopes = np.square(np.abs(fft.ifft(stacks, length, norm="ortho")))  # (group, slowness, time)
    block = max(round(_BLOCK_PERIODS * length * frequencies[1] / usual), 1)
    energies = np.add.reduceat(envelopes, np.arange(0, length, block), axis=-1)
    best = slownesses[np.argmax(energies, axis=1)]
    shares = energies.max(axis=1) / (groups.shape[1] * np.square(np.abs(spectra[groups])).sum() + 1e-30)
    slow = best < -max(1 / TUBE_SPEEDS[1], rock)
    return float(shares[(best < 0) & ~slow].sum()), float(shares[slow].sum())


def _groups(count: int, stride: int) -> np.ndarray:
    """(group, member), the levels of groups that cover the well from end to end."""
    members = stride * np.arange(min(_GROUP, count))
    number = -(-count // (members[-1] + stride))
    return np.linspace(0, count - 1 - members[-1], number).round().astype(int)[:, None] + members


def _slant_stacks(
    spectra: Complexes, frequencies: Floats, places: Floats, slownesses: Floats, spacing: float
) -> Complexes:
    """(group, member, frequency) to (group, slowness, frequency)."""
    unit = _SAME_PLACE * spacing
    layouts, layout_of = np.unique(np.rint((places - places[:, :1]) / unit), axis=0, return_inverse=True)
    stacks = np.empty((len(places), len(slownesses), len(frequencies)), np.complex64)
    for number, layout in enumerate(layouts):
        delays = np.outer(slownesses, unit * (layout - layout.mean())).astype(np.float32)
        shifts = phasors(frequencies.astype(np.float32)[:, None, None] * delays)
        alike = layout_of.ravel() == number
        stacks[alike] = (shifts @ np.ascontiguousarray(spectra[alike].T, np.complex64)).T
    return stacks
