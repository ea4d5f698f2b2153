import numpy as np

from vspsep_cli.methods.modes.polarisation import p_polarisation, s_polarisation


def test_p_moves_along_the_ray_and_s_across_it():
    angles = np.radians([0, 30, 90, 140, 180])
    sine, cosine = np.sin(angles), np.cos(angles)
    np.testing.assert_allclose(p_polarisation(cosine / 2000, 2000), [sine, cosine], atol=1e-7)
    np.testing.assert_allclose(s_polarisation(cosine / 1100, 1100), [cosine, -sine], atol=1e-7)


def test_a_wave_too_slow_for_its_medium_is_vertical():
    np.testing.assert_allclose(p_polarisation([1e-3, -1e-3], 2000), [[0, 0], [1, -1]], atol=1e-7)


def test_water_carries_no_s():
    assert not s_polarisation([0, 1e-4], 0).any()
