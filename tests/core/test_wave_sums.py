import numpy as np

from tests.twins import assert_close, random_complex
from vspsep_cli.core import wave_sums
from vspsep_cli.core.lanes import COMPLEX_LANES

WAVES, LEVELS, COUNT = 3, 2, 2 * COMPLEX_LANES
RANDOM = np.random.default_rng(0)
AMPLITUDES, MOTIONS = random_complex(WAVES, LEVELS, 4, COUNT), random_complex(WAVES, LEVELS, 4, 2, seed=1)
RADIANS = RANDOM.uniform(0, 0.3, (WAVES, LEVELS)).astype(np.float32)
PHASES = RADIANS[..., None, None] * np.arange(COUNT)
CONICAL = 1 - 0.5j * PHASES / (PHASES**2 + 1)


def vectors(amplitudes):
    """(wave, level, kind, r or z, frequency)."""
    return MOTIONS[..., None] * np.stack([amplitudes * CONICAL, amplitudes], axis=3)


def test_energies_and_responses_against_plain_twins():
    weights, sizes = RANDOM.random(COUNT), RANDOM.random((WAVES, COUNT))
    energies = np.einsum("wlkf,wlkc,f->w", np.abs(AMPLITUDES) ** 2, np.abs(MOTIONS) ** 2, weights) / LEVELS
    assert_close(wave_sums.energies(AMPLITUDES, MOTIONS, weights), energies)
    found = wave_sums.responses(AMPLITUDES, MOTIONS, RADIANS, sizes).transpose(1, 2, 3, 0, 4)
    assert_close(found.reshape(WAVES, LEVELS, 2, COUNT), vectors(AMPLITUDES).sum(axis=2) * sizes[:, None, None])


def test_sums_by_kind_against_a_plain_twin():
    spectra, shares = random_complex(2, WAVES, COUNT, seed=2), random_complex(WAVES, LEVELS, 2, seed=3)
    gains, directions = RANDOM.random((WAVES, LEVELS, 4), np.float32), np.array([0, 0, 1])
    shared = AMPLITUDES.copy()
    for wave, onward in enumerate(directions):
        moved = AMPLITUDES[wave, :, 1 - onward :: 2] * (1 - shares[wave, ..., None])
        shared[wave, :, 1 - onward :: 2] -= moved
        shared[wave, :, onward::2] += moved
    along, across = np.einsum("pwf,wlkcf->plkcf", spectra, vectors(shared))
    scalars = np.einsum("wf,wlk,wlkf->lkf", spectra[0], gains, shared * np.where([[0], [0], [1], [1]], CONICAL, 1))

    found = wave_sums.by_kind(AMPLITUDES, MOTIONS, RADIANS, spectra, gains, shares, directions)
    assert_close(found[:, :, :2], along + across[:, :, ::-1] * [[1], [-1]])
    assert_close(found[:, :, 2], scalars)
