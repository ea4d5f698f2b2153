import numpy as np
import pytest

from tests.twins import assert_adjoint, assert_close, random_complex
from vspsep_cli.core.wavenumber_stack import WavenumberStack


@pytest.mark.parametrize(("levels", "half", "frequencies"), [(1, 0, 1), (7, 4, 5), (20, 31, 16), (33, 12, 75)])
def test_against_a_matrix_and_its_adjoint(levels, half, frequencies):
    depths = np.sort(np.random.default_rng(0).uniform(0, 3000, levels))
    wavenumbers = 0.004 * np.arange(-half, half + 1)
    matrix = np.exp(-2j * np.pi * np.outer(depths, wavenumbers))
    amplitudes, spectra = random_complex(len(wavenumbers), frequencies), random_complex(levels, frequencies, seed=1)
    waves = WavenumberStack(depths, wavenumbers)
    assert_close(waves.forward(amplitudes), matrix @ amplitudes)
    assert_close(waves.forward(amplitudes.real), matrix @ amplitudes.real)
    assert_close(waves.stack(spectra), matrix.conj().T @ spectra)
    assert_adjoint(waves.forward, waves.stack, amplitudes, spectra)
