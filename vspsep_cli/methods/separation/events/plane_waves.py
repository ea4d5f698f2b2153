"""The f-ξ transform's upgoing waves, which stand in where the recording is too rough for a few events to describe.

Real rock scatters. A sparse fit then chooses among many faint events, and a small change of the data changes its
choice. The transform is nearly linear, and so is steady; but it passes half of the noise.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.separation.events.inversion import Waves
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.updown.fans import UPGOING
from vspsep_cli.methods.updown.fxi.split import masked
from vspsep_cli.methods.updown.settings import FxiSettings
from vspsep_cli.signal.band import phasors

# How well overlapping windows of events agree, in dB, and the weight that the transform then gets. Two field surveys
# and a field fibre lay under 25 dB, modelled full waves near 33 and sparse rays over 45.
_AGREEMENT, _WEIGHT = (25.0, 33.0, 42.0), (0.95, 0.4, 0.0)
_ALIASED_ENERGY = (1.0, 3.0)  # over the upgoing energy: under 0.6 on three field surveys, and over 3 with aliased S
_NOISE_PASSED = 0.7  # half, with a margin for the error of its estimate
_POOLED_BAND = 0.5  # of the dominant frequency, over which the noise is weighed


def plane_wave_weight(agreement: float) -> float:
    return float(np.interp(agreement, _AGREEMENT, _WEIGHT))


def plane_wave_change(
    levels: Levels, spectra: Complexes, frequencies: Floats, events: Waves, errors: Complexes, noise: Floats
) -> Complexes:
    """What turns the upgoing `events` into the transform's upgoing waves, at frequencies where that is not noise.

    The `spectra` are as recorded, and the events are without the levels' `errors`.
    """
    # Strong aliased events are kept from the transform. Faint ones are as likely to be scatter, fitted by chance.
    aliased_energy, up_energy = (
        np.vdot(each, each).real for each in (events.aliased_down + events.aliased_up, events.up)
    )
    withheld = np.float32(np.interp(aliased_energy / (up_energy + 1e-30), _ALIASED_ENERGY, (0, 1)))
    aliased_up = withheld * events.aliased_up * errors
    # Only the strong downgoing wave is freed of the levels' errors, so that the upgoing ones stay as recorded.
    rest = spectra - events.down * (errors - 1) - withheld * events.aliased_down - aliased_up

    straightened = phasors(np.outer(levels.sideways, frequencies))
    (found,) = masked(rest * straightened, [UPGOING], levels.along_hole, frequencies, FxiSettings())
    change = found / straightened + aliased_up - events.up * errors

    pooled = max(round(_POOLED_BAND / (levels.period * frequencies[1])), 1)
    power = uniform_filter1d(np.square(np.abs(change)).mean(axis=0, dtype=float), pooled)
    above_noise = np.clip(1 - np.square(_NOISE_PASSED * noise / (power + 1e-30)), 0, 1)
    return change * above_noise.astype(np.float32)
