"""The recursions against the dense matrices that they stand for, one frequency at a time."""

import numpy as np

from tests.twins import assert_close, random_complex
from vspsep_cli.core.kalman import Smoother

LEVELS, COUNT = 9, 5
RANDOM = np.random.default_rng(0)
SHIFT = np.exp(2j * np.pi * RANDOM.random((LEVELS, COUNT)))
VARIANCES, FIRST = RANDOM.uniform(0.05, 1, (LEVELS, 3, COUNT)), RANDOM.uniform(1, 5, (2, COUNT))
SPECTRA = random_complex(LEVELS, COUNT).astype(complex)

BELOW = np.tril(np.ones((LEVELS, LEVELS)), -1)
# What a unit of each (level, triple) adds to each level's recording: (frequency, recording, level, triple).
EFFECTS = np.stack(np.broadcast_arrays(np.eye(LEVELS), BELOW, SHIFT.T[..., None] * BELOW), axis=-1)
STARTS = np.stack([np.ones_like(SHIFT), SHIFT])
INVERSE = np.linalg.inv(
    np.einsum("falt,ltf,fblt->fab", EFFECTS, VARIANCES, EFFECTS.conj())
    + np.einsum("waf,wf,wbf->fab", STARTS, FIRST, STARTS.conj())
)
WEIGHTED = np.einsum("fab,bf->fa", INVERSE, SPECTRA)
GRADIENTS = np.einsum("falt,fa->ltf", EFFECTS.conj(), WEIGHTED)


def test_gradients_and_precisions():
    smoother = Smoother.of(SHIFT, VARIANCES, FIRST)
    assert_close(smoother.gradients(SPECTRA), GRADIENTS, 1e-10)
    assert_close(smoother.precision, np.einsum("falt,fab,fblt->ltf", EFFECTS.conj(), INVERSE, EFFECTS).real, 1e-10)


def test_the_waves_and_the_noise_make_up_the_recording():
    waves = Smoother.of(SHIFT, VARIANCES, FIRST).waves(GRADIENTS.copy())
    start = FIRST * np.einsum("waf,fa->wf", STARTS.conj(), WEIGHTED)
    assert_close(waves, start + np.einsum("al,lwf->awf", BELOW, (VARIANCES * GRADIENTS)[:, 1:]), 1e-10)
    assert_close(waves[:, 0] + SHIFT * waves[:, 1] + VARIANCES[:, 0] * GRADIENTS[:, 0], SPECTRA, 1e-10)


def test_the_gradient_and_hessian_of_additions():
    smoother, levels = Smoother.of(SHIFT, VARIANCES, FIRST), np.array([0, 0, 1, 4, 4, 4, 7, 8])
    additions = random_complex(len(levels), 3, COUNT, seed=1).astype(complex)
    recordings = np.einsum("faxt,xtf->fax", EFFECTS[:, :, levels], additions)
    gradient = np.einsum("fax,fa->x", recordings.conj(), WEIGHTED).real
    hessian = np.einsum("fax,fab,fby->xy", recordings.conj(), INVERSE, recordings).real
    assert_close(smoother.gradient_along(levels, additions, GRADIENTS), gradient, 1e-10)
    assert_close(smoother.hessian(levels, additions), hessian, 1e-10)
