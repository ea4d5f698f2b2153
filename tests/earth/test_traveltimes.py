"""Ray tables and eikonal tables against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq

from vspsep_cli.core import kirchhoff_legs as q
from vspsep_cli.earth.traveltimes import Layers, RayTables
from vspsep_cli.earth.traveltimes_in_grids import EikonalTables, VelocitySection
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError

NODES, STEP = np.arange(400, 1600, 40.0), 25.0


def ray_table(model, depth, shear=False):
    """Its quantities as (row, node), where it is trusted, and each place's distance and depth below the station."""
    table = RayTables(Layers.of(model, shear=shear), NODES, STEP, 1500).table(depth).transpose(1, 0, 2)
    return table, table[q.TRUST] > 0.5, STEP * np.arange(table.shape[1])[:, None], NODES - depth


def time_in_gradient(gradient, start, end, distance):
    return np.arccosh(1 + (gradient * distance) ** 2 / (2 * start * end)) / gradient


def test_uniform_rock():
    table, trusted, x, z = ray_table(VelocityModel.of(0, 2500), 500.0)
    length = np.hypot(x, z)
    exact = {q.SLOWNESS: x / length / 2500, q.VERTICAL: z / length / 2500, q.CURVATURE: z**2 / length**3 / 2500}
    exact |= {q.SPREADING: 2500 * length, q.COSINE: z / length, q.SINE: x / length}
    assert np.abs(table[q.TIME] - length / 2500)[trusted].max() < 1e-5
    for quantity, values in exact.items():
        np.testing.assert_allclose(
            table[quantity][trusted], values[trusted], rtol=0.05 if quantity == q.CURVATURE else 2e-3
        )
    assert trusted[(x < z) & (z > 100)].all()
    assert not table[q.TRUST][:, z <= 0].any()


def test_a_log_of_a_velocity_that_grows_with_depth():
    top = np.arange(0, 1700, 0.5)
    table, trusted, x, z = ray_table(VelocityModel.of(top, 2000 + 0.7 * (top + 0.25)), 10.0)
    exact = time_in_gradient(0.7, 2007, 2000 + 0.7 * NODES, np.hypot(x, z))
    assert np.abs(table[q.TIME] - exact)[trusted].max() < 2e-5
    assert trusted.mean() > 0.6


def test_snell_and_the_shadow_of_a_fast_layer():
    table, trusted, x, _ = ray_table(VelocityModel.of([0, 610], [1500, 4000], [0, 2000]), 0.0)
    for row, node in np.argwhere(trusted & (NODES > 610))[::37]:
        heights, speeds = np.array([610, NODES[node] - 610]), np.array([1500, 4000])
        p = brentq(lambda p, h=heights, v=speeds, r=x[row, 0]: h @ np.tan(np.arcsin(p * v)) - r, 0, 0.99999 / 4000)
        assert table[q.TIME, row, node] == pytest.approx(
            heights @ (1 / speeds / np.sqrt(1 - (p * speeds) ** 2)), abs=2e-5
        )
    assert not table[q.TRUST][x[:, 0] > 600][:, NODES == 640].any()


def test_one_fast_sample_of_a_log_casts_no_shadow():
    top = np.arange(0, 1700, 0.15)
    _, trusted, x, z = ray_table(VelocityModel.of(top, np.where(np.arange(len(top)) == 900, 7000, 2500)), 0.0)
    assert trusted[x < z].all()


def test_elliptical_anisotropy_stretches_p_and_leaves_s():
    model = VelocityModel.of(0, 2500, 1300, epsilon=0.2, delta=0.2)
    for shear, across, down in ((False, 2500 * np.sqrt(1.4), 2500), (True, 1300, 1300)):
        table, trusted, x, z = ray_table(model, 100.0, shear)
        assert np.abs(table[q.TIME] - np.hypot(x / across, z / down))[trusted].max() < 2e-5


@pytest.mark.parametrize("shear", [False, True])
def test_thomsens_exact_phase_velocities(shear):
    """A point's time is the latest at which a plane wave from the station passes it."""
    vp, vs, epsilon, delta = 3000, 1600, 0.2, 0.08
    table, trusted, x, z = ray_table(VelocityModel.of(0, vp, vs, epsilon=epsilon, delta=delta), 100.0, shear)
    angle, f = np.linspace(0, np.pi / 2, 2000)[:, None, None], 1 - (vs / vp) ** 2
    root = np.sqrt((1 + 2 * epsilon * np.sin(angle) ** 2 / f) ** 2 - 2 * (epsilon - delta) * np.sin(2 * angle) ** 2 / f)
    speed = vp * np.sqrt(1 + epsilon * np.sin(angle) ** 2 - f / 2 + (-f if shear else f) / 2 * root)
    exact = np.max((x * np.sin(angle) + z * np.cos(angle)) / speed, axis=0)
    assert np.abs(table[q.TIME] - exact)[trusted].max() < 3e-5
    assert trusted.mean() > 0.6


def test_a_grid_whose_velocity_grows_sideways_and_down():
    def velocity(x, z):
        return 2000 + 0.3 * x + 0.6 * z

    def exact(x, z):
        return time_in_gradient(np.hypot(0.3, 0.6), velocity(-333, 7), velocity(x, z), np.hypot(x + 333, z - 7))

    across, depths, distances = np.arange(-900, 900, 15.0), np.arange(0, 1800, 12.0), np.arange(-500, 501, 20.0)
    section = VelocitySection.of(across, depths, velocity(across[:, None], depths))
    table, x = EikonalTables(section, NODES, distances).table(-333.0, 7.0)[:-1].transpose(1, 0, 2), distances[:, None]
    assert np.abs(table[q.TIME] - exact(x, NODES)).max() < 5e-5
    np.testing.assert_allclose(table[q.SLOWNESS], exact(x + 0.5, NODES) - exact(x - 0.5, NODES), atol=2e-6)
    np.testing.assert_allclose(table[q.VERTICAL], exact(x, NODES + 0.5) - exact(x, NODES - 0.5), atol=2e-6)


def test_a_grid_in_kilometres_per_second_is_refused():
    with pytest.raises(SettingsError, match="m/s"):
        VelocitySection.of(np.arange(2.0), np.arange(2.0), np.full((2, 2), 2.5))
