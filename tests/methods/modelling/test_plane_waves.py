import numpy as np

from benchmarks.scoring import decibels
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modelling.plane_waves import reflectivity_below
from vspsep_cli.signal.wavelets import Ricker

UPPER, LOWER = (2200, 1100, 2100), (2900, 1600, 2400)


def zoeppritz(slowness):
    """(mode up, mode down), in the explicit form of Aki and Richards."""
    (a1, b1, rho1), (a2, b2, rho2), p = UPPER, LOWER, slowness
    i1, j1, i2, j2 = (np.sqrt(1 / speed**2 - p**2) for speed in (a1, b1, a2, b2))
    d = 2 * (rho2 * b2**2 - rho1 * b1**2)
    a, b, c = rho2 - rho1 - d * p**2, rho2 - d * p**2, rho1 + d * p**2
    e, f, g, h = b * i1 + c * i2, b * j1 + c * j2, a - d * i1 * j2, a - d * i2 * j1
    converted = -2 * p * (a * b + c * d * i2 * j2)
    pp, ps = (b * i1 - c * i2) * f - (a + d * i1 * j2) * h * p**2, converted * i1 * a1 / b1
    sp, ss = converted * j1 * b1 / a1, -((b * j1 - c * j2) * e - (a + d * i2 * j1) * g * p**2)
    # Their upgoing S is positive away from the source, and ours towards it.
    return np.array([[pp, sp], [-ps, -ss]]) / (e * f + g * h * p**2)


def test_one_boundary_gives_the_zoeppritz_coefficients():
    earth = VelocityModel.of([0, 300, 700], *np.transpose([(1700, 700, 1900), UPPER, LOWER]))
    slownesses, wavelet, times = np.array([3e-4, 0, -1e-4, 2e-4]), Ricker(20), 0.004 * np.arange(200)

    found = reflectivity_below(earth, 450, slownesses, wavelet, 0.004, 200)

    for slowness, matrix in zip(slownesses, found, strict=True):
        one_way = 250 * np.sqrt(1 / np.array(UPPER[:2]) ** 2 - slowness**2)
        arrivals = wavelet.at(times - np.add.outer(one_way, one_way)[..., None])
        assert decibels(matrix, zoeppritz(slowness)[..., None] * arrivals) > 100
