import numpy as np
import pytest

from tests.twins import assert_adjoint, assert_close, random_complex
from vspsep_cli.signal.hankel import Hankel

FREQUENCIES, OFFSETS, SLOWNESSES = np.array([8.0, 15.0]), np.arange(0, 1200, 10.0), np.arange(0, 6e-4, 4e-6)
HANKEL = Hankel.of(FREQUENCIES, OFFSETS, SLOWNESSES)
WIDTH = 250.0  # m


@pytest.mark.parametrize("order", [0, 1])
def test_a_gaussian_becomes_a_gaussian_and_comes_back(order):
    """∫ rⁿ exp(-r²/2a²) Jₙ(kr) r dr = a²⁽ⁿ⁺¹⁾ kⁿ exp(-a²k²/2)."""
    field = np.tile(OFFSETS**order * np.exp(-0.5 * (OFFSETS / WIDTH) ** 2), (1, 2, 1))
    k = 2 * np.pi * np.outer(FREQUENCIES, SLOWNESSES)[None]
    waves = 1j**order * WIDTH ** (2 * order + 2) * k**order * np.exp(-0.5 * (WIDTH * k) ** 2)
    assert_close(HANKEL.forward(field, np.array([order])), waves, 1e-3)
    assert_close(HANKEL.inverse(waves, np.array([order])), field, 1e-3)


def test_the_weighted_sum_over_offsets_is_the_adjoint_of_the_inverse():
    orders = np.array([0, 1, 1])
    assert_adjoint(
        lambda waves: HANKEL.inverse(waves, orders),
        lambda fields: HANKEL.wavenumber_rings * HANKEL.sum_over_offsets(fields, orders),
        random_complex(3, 2, len(SLOWNESSES)),
        random_complex(3, 2, len(OFFSETS), seed=1),
    )
