import numpy as np

from tests.twins import assert_adjoint, assert_close, random_complex
from vspsep_cli.core.lanes import COMPLEX_LANES
from vspsep_cli.core.vector_stack import VectorStack

WAVES, LEVELS, COUNT, STEP = 9, 5, 3 * COMPLEX_LANES, 1.5
RANDOM = np.random.default_rng(0)
DELAYS = RANDOM.uniform(-0.05, 0.05, (WAVES, LEVELS)) - 1j * RANDOM.uniform(0, 0.002, (WAVES, LEVELS))
MOTIONS = random_complex(2, 2, WAVES, COUNT)
# (part, wave, level, component, frequency)
OPERATOR = np.einsum("pcwf,wlf->pwlcf", MOTIONS, np.exp(-2j * np.pi * DELAYS[..., None] * STEP * np.arange(COUNT)))


def test_against_the_plain_twin_and_its_adjoint():
    stack = VectorStack(DELAYS, STEP, MOTIONS)
    amplitudes, spectra = random_complex(2, WAVES, COUNT, seed=1), random_complex(LEVELS, 2, COUNT, seed=2)
    spread = stack.forward(amplitudes, np.empty_like(spectra))
    stacked = stack.stack(spectra, np.empty_like(amplitudes))
    assert_close(spread, np.einsum("pwlcf,pwf->lcf", OPERATOR, amplitudes))
    assert_close(stacked, np.einsum("pwlcf,lcf->pwf", OPERATOR.conj(), spectra))
    assert_adjoint(lambda _: spread, lambda _: stacked, amplitudes, spectra)


def test_the_covariance_is_the_weighted_product_of_the_operator_with_itself():
    variances = RANDOM.uniform(0, 1, (2, WAVES)).astype(np.float32)
    shape = (COUNT // COMPLEX_LANES, 2 * LEVELS, 2 * LEVELS, COMPLEX_LANES)
    found = VectorStack(DELAYS, STEP, MOTIONS).covariance(variances, np.zeros(shape, np.complex64))
    rows = OPERATOR.reshape(2, WAVES, 2 * LEVELS, COUNT)
    expected = np.einsum("pw,pwaf,pwbf->fab", variances, rows, rows.conj())
    assert_close(np.tril(found.transpose(0, 3, 1, 2).reshape(expected.shape)), np.tril(expected))
