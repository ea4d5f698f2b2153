import numpy as np
import pytest

from vspsep_cli.methods.modes.depth_operators import Waves, running_windows, solved


@pytest.mark.parametrize("distances", [[-20, -10, 0, 10, 20], [0, 7.3, 11.1, 40.2], [0]])
def test_operators_solve_the_weighted_least_squares_problem(distances):
    random, distances = np.random.default_rng(0), np.array(distances, float)
    waves = Waves.at(random.uniform(0, 90, (4, 9)), random.uniform(0.1, 1, (4, 9)), 2500, 1400)
    frequencies, stabiliser = np.array([0.0, 17.0, 64.0]), 0.01
    found = solved(*waves.normal_equations(distances, frequencies), stabiliser)

    roots = np.sqrt(waves.weight / waves.weight.sum())[:, None]
    noises = stabiliser + waves.swell(distances, frequencies)
    for frequency, noise, operator in zip(frequencies, noises, found, strict=True):
        shifts = np.exp(-2j * np.pi * frequency * np.outer(waves.slowness, distances))
        recorded = (shifts[:, :, None] * waves.motion.T[:, None]).reshape(len(shifts), -1)
        rows = np.vstack([roots * recorded, np.sqrt(noise) * np.eye(recorded.shape[1])])
        wanted = np.vstack([roots * waves.wanted.T, np.zeros((recorded.shape[1], 4))])
        np.testing.assert_allclose(operator, np.linalg.lstsq(rows, wanted)[0].T, atol=1e-4)


def test_waves_follow_the_sign_conventions():
    waves = Waves.at(np.array([30.0]), np.ones((4, 1)), 2000, 1000)
    psi = np.radians([30, 150])
    np.testing.assert_allclose(waves.slowness, np.r_[np.cos(psi) / 2000, np.cos(psi) / 1000])
    np.testing.assert_allclose(waves.motion, np.c_[[np.sin(psi), np.cos(psi)], [np.cos(psi), -np.sin(psi)]])


def test_windows_stay_inside_their_zone():
    assert [(w.start, w.stop) for w in running_windows(slice(4, 9), 3)] == [(4, 7), (4, 7), (5, 8), (6, 9), (6, 9)]
    assert running_windows(slice(4, 6), 9) == [slice(4, 6)] * 2
