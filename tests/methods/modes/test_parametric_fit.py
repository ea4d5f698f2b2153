import numpy as np
import pytest

from vspsep_cli.methods.modes.parametric_fit import fit_waves

VELOCITIES = np.array([2600.0, 1400.0])
DISTANCES = np.array([-52.0, -40, -21, -10, 0, 14, 25, 38, 46])
FREQUENCIES = np.linspace(10, 60, 40)


def fitted(kinds, angles, sizes, start, one_of_each):
    modes, psi = np.array(kinds) // 2, np.radians(angles)
    motion = np.where(modes, [np.cos(psi), -np.sin(psi)], [np.sin(psi), np.cos(psi)])
    amplitudes = sizes * np.exp(2j * np.pi * np.random.default_rng(0).random((len(FREQUENCIES), 4)))
    shifts = np.exp(-2j * np.pi * np.einsum("f,l,w->flw", FREQUENCIES, DISTANCES, np.cos(psi) / VELOCITIES[modes]))
    spectra = np.einsum("fw,flw,cw->flc", amplitudes, shifts, motion).astype(np.complex64)
    return fit_waves(spectra[None], DISTANCES[None], FREQUENCIES, start[None], one_of_each=one_of_each)[0]


@pytest.mark.parametrize("error", [(1.1, 1.1), (0.9, 0.9), (1.1, 0.9), (0.9, 1.1)])
def test_four_plane_waves_are_recovered_from_a_wrong_start(error):
    angles, sizes = [42, 140, 23, 155], np.array([1, 0.3, 0.6, 0.2])
    fit = fitted([0, 1, 2, 3], angles, sizes, VELOCITIES * error, one_of_each=True)
    np.testing.assert_allclose(fit.velocities, VELOCITIES, rtol=0.003)
    np.testing.assert_allclose(fit.main_angles, angles, atol=1)
    np.testing.assert_allclose(fit.energy_by_kind.sum(axis=1), len(FREQUENCIES) * sizes**2, rtol=0.1)


def test_a_second_s_wave_takes_the_weakest_place():
    fit = fitted([0, 2, 2, 3], [48, 58, 25, 150], np.array([1, 0.9, 0.5, 0.2]), VELOCITIES * 1.1, one_of_each=False)
    assert sorted(fit.kinds) == [0, 2, 2, 3]
    np.testing.assert_allclose(fit.velocities, VELOCITIES, rtol=0.003)
    np.testing.assert_allclose(fit.main_angles, [48, np.nan, 58, 150], atol=1)
