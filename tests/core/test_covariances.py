import numpy as np
import pytest

from tests.twins import assert_close, random_complex
from vspsep_cli.core import hermitian
from vspsep_cli.core.covariances import solve_by_lag
from vspsep_cli.core.lanes import COMPLEX_LANES

DEPTHS = {"even": np.arange(23), "gaps": np.array([0, 1, 2, 5, 6, 9, 10, 11, 17]), "repeats": np.array([0, 1, 1, 2, 3])}


@pytest.mark.parametrize("frequencies", [3, 37])
@pytest.mark.parametrize("layout", DEPTHS)
def test_solving_by_lag_matches_a_dense_solve(layout, frequencies):
    depths, random = DEPTHS[layout], np.random.default_rng(0)
    wavenumbers, weights = np.linspace(-0.5, 0.5, 60), random.uniform(0, 1 / 30, (60, frequencies))
    lags, lag_of = np.unique(np.abs(depths[:, None] - depths), return_inverse=True)
    vectors = random_complex(len(depths), frequencies)
    found = solve_by_lag(np.exp(-2j * np.pi * np.outer(lags, wavenumbers)) @ weights, lag_of, vectors, 0.05)

    waves = np.exp(-2j * np.pi * np.outer(depths, wavenumbers))
    matrices = (waves * weights.T[:, None]) @ waves.conj().T + 0.05 * np.eye(len(depths))
    assert_close(found, np.linalg.solve(matrices, vectors.T[..., None])[..., 0].T, 1e-3)


@pytest.mark.parametrize("size", [1, 2, 13])
def test_hermitian_systems_match_a_dense_solve(size):
    count = 2 * COMPLEX_LANES
    roots, vectors = random_complex(count, size, size + 3), random_complex(size, count, seed=1)
    matrices, diagonal = roots @ roots.conj().swapaxes(1, 2), np.linspace(0.5, 2, size)
    expected = np.linalg.solve(matrices + np.diag(diagonal), vectors.T[..., None])[..., 0].T

    factors = np.tril(matrices).reshape(2, COMPLEX_LANES, size, size).transpose(0, 2, 3, 1).copy()
    hermitian.factorise(factors, np.full((size, count), diagonal[:, None], np.complex64))
    hermitian.solve(factors, vectors, found := np.empty_like(vectors))
    assert_close(found, expected, 1e-3)
