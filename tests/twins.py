"""Random inputs, and the comparisons that hold a kernel against its plain twin and its adjoint."""

import numpy as np


def random_complex(*shape, seed=0):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *shape))
    return (real + 1j * imaginary).astype(np.complex64)


def assert_close(found, expected, tolerance=1e-5):
    """To this fraction of the largest value."""
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def assert_adjoint(forward, adjoint, model, data, tolerance=1e-5):
    """The dot test, with real or complex vectors."""
    image, back = (np.array(values, complex) for values in (forward(model), adjoint(data)))
    left, right = np.vdot(data, image), np.vdot(back, model)
    mismatch = abs(left - right) if np.iscomplexobj(model) else abs(left.real - right.real)
    assert mismatch < tolerance * np.linalg.norm(image) * np.linalg.norm(data) / np.sqrt(data.size) * 10
