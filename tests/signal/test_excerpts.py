import numpy as np

from vspsep_cli.signal.excerpts import excerpts, summits


def test_excerpts_fall_between_samples():
    def wave(at):
        return np.sin(0.5 * at) + np.cos(0.2 * at)

    centres = np.array([60.3, 101.5])
    cut = excerpts(np.tile(wave(np.arange(200.0)), (2, 1, 1)), centres, 10)
    np.testing.assert_allclose(cut[:, 0], wave(centres[:, None] + np.arange(-10, 11)), atol=1e-3)


def test_excerpts_are_zero_beyond_the_record():
    cut = excerpts(np.ones((2, 1, 5)), np.array([0.0, 500.0]), 2)
    np.testing.assert_allclose(cut[:, 0], [[0, 0, 1, 1, 1], [0] * 5], atol=1e-12)


def test_the_summit_of_a_parabola_is_exact_and_a_flat_row_has_none():
    curves = np.array([-((np.arange(7) - 3.3) ** 2), np.ones(7)])
    np.testing.assert_allclose(summits(curves, np.array([3, 2])), [3.3, 2])
