import numpy as np
import pytest

from benchmarks.scoring import decibels
from vspsep_cli.core.layer_waves import DOWN, NO_RECEIVER, UP, layer_waves

MEDIA = [(1800, 800, 1900), (2400, 1300, 2200), (2100, 1000, 2050), (3100, 1800, 2450)]
TOPS = [-np.inf, 40.0, 110.0, 150.0]
SOURCE = 70.0  # in the second layer
RECEIVERS = [(10.0, 0), (55.0, 1), (80.0, 1), (90.0, 1), (110.0, 2), (170.0, 3)]  # depth, layer


def unit_waves(medium, s, k, distance):
    """Motion and stress (rows) of P and S going down, then up (columns), `distance` below where they are of size 1."""
    vp, vs, density = medium
    p, q = np.sqrt(k**2 + (s / vp) ** 2), np.sqrt(k**2 + (s / vs) ** 2)
    shear = 2 * density * vs**2 * k
    bulk = density * s**2 + shear * k
    down = np.array([[k, q], [p, k], [bulk, shear * q], [shear * p, bulk]])
    up = down * np.array([[1], [-1], [1], [-1]])
    return np.hstack([down, up]) * np.exp(np.array([-p, -q, p, q]) * distance)


def twin(s, k, emitted):
    """Every boundary condition in one linear system, with the source as one more boundary."""
    media, tops = [*MEDIA[:2], *MEDIA[1:]], [TOPS[1], TOPS[1], SOURCE, *TOPS[2:]]
    system, known = np.zeros((20, 20), complex), np.zeros(20, complex)
    for upper in range(4):
        rows = slice(4 * upper, 4 * upper + 4)
        system[rows, rows] = -unit_waves(media[upper], s, k, tops[upper + 1] - tops[upper])
        system[rows, 4 * upper + 4 : 4 * upper + 8] = unit_waves(media[upper + 1], s, k, 0)
    known[4:8] = unit_waves(MEDIA[1], s, k, 0) @ np.concatenate([emitted[DOWN], -emitted[UP]])
    system[[16, 17, 18, 19], [0, 1, 18, 19]] = 1  # nothing comes in from either half-space
    scale = np.abs(system).max(axis=1)
    amplitudes = np.linalg.solve(system / scale[:, None], known / scale).reshape(5, 4)

    fields = np.empty((4, 2, len(RECEIVERS)), complex)
    for receiver, (depth, layer) in enumerate(RECEIVERS):
        slab = layer + (depth > SOURCE)
        waves = unit_waves(media[slab], s, k, depth - tops[slab]) * amplitudes[slab]
        for direction, (p, q), mirror in ((DOWN, waves.T[:2], 1), (UP, waves.T[2:], -1)):
            fields[:, direction, receiver] = p[0] + q[0], mirror * (p[1] + q[1]), p[0] / k, mirror * q[1] / k
    return fields


def path(steps):
    return np.array([[*MEDIA[layer], length, receiver] for layer, length, receiver in steps], complex)


@pytest.mark.parametrize("hertz", [0.0, 7.0, 45.0])
def test_matches_a_direct_solution(hertz):
    none = NO_RECEIVER
    above = path([(1, 0, none), (1, 15, 1), (1, 15, none), (0, 30, 0)])
    below = path([(1, 0, none), (1, 10, 2), (1, 10, 3), (1, 20, none), (2, 0, 4), (2, 40, none), (3, 20, 5)])
    s, k = 3 + 2j * np.pi * hertz, np.linspace(0.001, 0.12, 45)
    emitted = np.random.default_rng(0).standard_normal((2, 2, len(k), 2)) @ np.array([1, 1j])
    fields = np.zeros((4, 2, len(RECEIVERS), 2, len(k)), np.float32)

    layer_waves(above, below, s, k, emitted, fields)

    truth = np.stack([twin(s, k[index], emitted[..., index]) for index in range(len(k))], axis=-1)
    for found, expected in zip(fields, truth, strict=True):
        assert decibels(found, np.stack([expected.real, expected.imag], axis=2)) > 110
