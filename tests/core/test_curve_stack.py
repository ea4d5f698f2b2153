import numpy as np

from tests.twins import assert_adjoint, assert_close, random_complex
from vspsep_cli.core.curve_stack import CurveStack
from vspsep_cli.core.lanes import COMPLEX_LANES

COUNT, STEP = 3 * COMPLEX_LANES, 0.7
DELAYS, SIZES = np.random.default_rng(0).normal(0, [[[0.1]], [[1]]], (2, 7, 5))
WAVES = SIZES[..., None] * np.exp(-2j * np.pi * DELAYS[..., None] * STEP * np.arange(COUNT))


def test_the_stack_against_its_twin_and_its_adjoint():
    stack, amplitudes = CurveStack(DELAYS, SIZES, STEP, COUNT), random_complex(7, COUNT)
    assert_close(stack.forward(amplitudes), np.einsum("clf,cf->lf", WAVES, amplitudes))
    assert_adjoint(stack.forward, stack.stack, amplitudes, random_complex(5, COUNT, seed=1))


def test_the_covariance_is_added_to_the_lower_triangles():
    variances, matrices = np.arange(1.0, 8), np.ones((3, 5, 5, COMPLEX_LANES), np.complex64)
    CurveStack(DELAYS, SIZES, STEP, COUNT).add_covariance(variances, matrices)
    expected = 1 + np.tril(np.einsum("caf,c,cbf->fab", WAVES, variances, WAVES.conj()))
    assert_close(matrices.transpose(0, 3, 1, 2).reshape(COUNT, 5, 5), expected)
