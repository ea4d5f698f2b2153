import numpy as np

from tests.twins import assert_adjoint, assert_close, random_complex
from vspsep_cli.core.lanes import COMPLEX_LANES
from vspsep_cli.core.response_stack import ResponseStack

WAVES, LEVELS, BLOCKS = 7, 4, 2
COUNT = BLOCKS * COMPLEX_LANES
RESPONSES = random_complex(BLOCKS, WAVES, LEVELS, 2, COMPLEX_LANES)
ALONG = RESPONSES.transpose(1, 2, 3, 0, 4).reshape(WAVES, LEVELS, 2, COUNT)
OPERATOR = np.stack([ALONG, ALONG[:, :, ::-1] * [[1], [-1]]])  # (part, wave, level, component, frequency)


def test_against_the_plain_twin_and_its_adjoint():
    stack = ResponseStack(RESPONSES)
    amplitudes, spectra = random_complex(2, WAVES, COUNT, seed=1), random_complex(LEVELS, 2, COUNT, seed=2)
    modelled = stack.forward(amplitudes, np.empty_like(spectra))
    stacked = stack.stack(spectra, np.empty_like(amplitudes))
    assert_close(modelled, np.einsum("pwlcf,pwf->lcf", OPERATOR, amplitudes))
    assert_close(stacked, np.einsum("pwlcf,lcf->pwf", OPERATOR.conj(), spectra))
    assert_adjoint(lambda _: modelled, lambda _: stacked, amplitudes, spectra)


def test_the_covariance_is_the_weighted_product_of_the_operator_with_itself():
    variances = np.outer([1, 0.3], np.linspace(0.1, 1, WAVES))
    shape = (BLOCKS, 2 * LEVELS, 2 * LEVELS, COMPLEX_LANES)
    found = ResponseStack(RESPONSES).covariance(variances, np.zeros(shape, np.complex64))
    rows = OPERATOR.reshape(2, WAVES, 2 * LEVELS, COUNT)
    expected = np.einsum("pw,pwaf,pwbf->fab", variances, rows, rows.conj())
    assert_close(np.tril(found.transpose(0, 3, 1, 2).reshape(expected.shape)), np.tril(expected))
