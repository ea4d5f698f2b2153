"""The exact plane-wave response of the earth below a depth."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.layer_waves import P_AMPLITUDE, S_AMPLITUDE
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.modelling.paths import Paths
from vspsep_cli.signal.wavelets import Wavelet

# Past a critical angle the response starts before time zero, so padding has to stand in for damping.
_PERIOD = 4  # records
_LOSS = 1e-9  # of the frequency, which keeps a wave that grazes a boundary finite


def reflectivity_below(
    earth: VelocityModel, depth: float, slownesses: Floats, wavelet: Wavelet, interval: float, samples: int
) -> Floats:
    """(slowness, mode up, mode down, time), P before S: amplitude coefficients times the wavelet, from time zero.

    Slownesses are horizontal, in s/m. The rock is taken to be lossless.
    """
    layer = earth.layer_at([depth])
    below = earth.select(slice(layer[0], None))
    paths = Paths.through(below, depth, np.array([depth]), np.zeros(1, int), free_surface=False)
    vp, vs, _ = paths.source_medium
    order = np.argsort(np.abs(slownesses))
    length = fft.next_fast_len(_PERIOD * samples, real=True)
    frequencies = 2 * np.pi * np.maximum(fft.rfftfreq(length, interval), 1e-3 / (length * interval))

    spectra = np.empty((len(order), 2, 2, len(frequencies)), complex)
    for mode in range(2):
        emitted = np.zeros((2, 2, len(order)), complex)
        emitted[DOWN, mode] = 1
        for index, frequency in enumerate(frequencies):
            waves = paths.waves(frequency * (_LOSS + 1j), frequency * slownesses[order], emitted)
            real, imaginary = waves[[P_AMPLITUDE, S_AMPLITUDE], UP, 0].transpose(1, 2, 0)
            spectra[order, :, mode, index] = real + 1j * imaginary

    up, down = np.array([1 / vp, -1j / vs]), np.array([1 / vp, 1j / vs])  # the motion of each unit wave, over s
    coefficients = spectra * np.outer(up, 1 / down)[..., None]
    return fft.irfft(coefficients * wavelet.spectrum(length, interval), length)[..., :samples]
