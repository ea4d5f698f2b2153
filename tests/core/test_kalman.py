"""The recursions against the dense matrices that they stand for, one frequency at a time."""

import numpy as np

from tests.twins import assert_close, random_complex
from vspsep_cli.core.kalman import Smoother

LEVELS, COUNT = 9, 5
RANDOM = np.random.default_rng(0)
TURN = np.exp(2j * np.pi * RANDOM.random((LEVELS, COUNT)))
VARIANCES, FIRST = RANDOM.uniform(0.05, 1, (LEVELS, 3, COUNT)), RANDOM.uniform(1, 5, (2, COUNT))
SPECTRA = random_complex(LEVELS, COUNT).astype(complex)

BELOW = np.tril(np.ones((LEVELS, LEVELS)), -1)
# What a unit of each (level, triple) adds to each level's recording: (frequency, recording, level, triple).
EFFECTS = np.stack(np.broadcast_arrays(np.eye(LEVELS), BELOW, TURN.T[..., None] * BELOW), axis=-1)
STARTS = np.stack([np.ones_like(TURN), TURN])
INVERSE = np.linalg.inv(
    np.einsum("falt,ltf,fblt->fab", EFFECTS, VARIANCES, EFFECTS.conj())
    + np.einsum("waf,wf,wbf->fab", STARTS, FIRST, STARTS.conj())
)
WEIGHTED = np.einsum("fab,bf->fa", INVERSE, SPECTRA)
PULLS = np.einsum("falt,fa->ltf", EFFECTS.conj(), WEIGHTED)


def test_pulls_and_precisions():
    smoother = Smoother.of(TURN, VARIANCES, FIRST)
    assert_close(smoother.pulls(SPECTRA), PULLS, 1e-10)
    assert_close(smoother.precision, np.einsum("falt,fab,fblt->ltf", EFFECTS.conj(), INVERSE, EFFECTS).real, 1e-10)


def test_the_waves_and_the_noise_make_up_the_recording():
    waves = Smoother.of(TURN, VARIANCES, FIRST).waves(PULLS.copy())
    start = FIRST * np.einsum("waf,fa->wf", STARTS.conj(), WEIGHTED)
    assert_close(waves, start + np.einsum("al,lwf->awf", BELOW, (VARIANCES * PULLS)[:, 1:]), 1e-10)
    assert_close(waves[:, 0] + TURN * waves[:, 1] + VARIANCES[:, 0] * PULLS[:, 0], SPECTRA, 1e-10)


def test_slopes_and_curvature():
    smoother, levels = Smoother.of(TURN, VARIANCES, FIRST), np.array([0, 0, 1, 4, 4, 4, 7, 8])
    additions = random_complex(len(levels), 3, COUNT, seed=1).astype(complex)
    recordings = np.einsum("faxt,xtf->fax", EFFECTS[:, :, levels], additions)
    slopes = np.einsum("fax,fa->x", recordings.conj(), WEIGHTED).real
    curvature = np.einsum("fax,fab,fby->xy", recordings.conj(), INVERSE, recordings).real
    assert_close(smoother.slopes(levels, additions, PULLS), slopes, 1e-10)
    assert_close(smoother.curvature(levels, additions), curvature, 1e-10)
