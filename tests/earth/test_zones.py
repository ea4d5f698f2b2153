import numpy as np
import pytest

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import find_zones, level_velocities, major_breaks
from vspsep_cli.errors import SettingsError

DEPTHS = np.arange(300.0, 1201.0, 15.0)
BLOCKY = VelocityModel.of([0, 600, 910, 1500], [2000, 2400, 2460, 3000], [1100, 1300, 1340, 1700])


def as_log(model, scatter):
    tops = np.linspace(0, 1500, 5001)
    wiggle = 1 + scatter * np.convolve(np.random.default_rng(1).standard_normal(5001), np.ones(9) / 3, "same")
    return VelocityModel.of(tops, model.vp_at(tops) * wiggle, model.vs_at(tops) * wiggle)


def test_each_layer_of_a_blocky_model_is_a_zone_and_a_level_on_a_boundary_goes_below():
    zones = find_zones(DEPTHS, BLOCKY)
    assert [(zone.top, zone.levels) for zone in zones] == [
        (-np.inf, slice(0, 20)),
        (600, slice(20, 41)),
        (910, slice(41, 61)),
    ]
    np.testing.assert_allclose([(zone.vp, zone.vs) for zone in zones], [(2000, 1100), (2400, 1300), (2460, 1340)])
    np.testing.assert_allclose(level_velocities(DEPTHS, BLOCKY), [BLOCKY.vp_at(DEPTHS), BLOCKY.vs_at(DEPTHS)])


def test_a_log_gives_its_major_break_and_not_its_scatter():
    log = as_log(BLOCKY, 0.06)
    breaks = major_breaks(DEPTHS, log)
    assert len(breaks) <= 2
    assert np.abs(breaks - 600).min() < 3
    assert np.std(level_velocities(DEPTHS, log)[0] / BLOCKY.vp_at(DEPTHS)) < 0.03


def test_a_short_zone_joins_its_likest_neighbour_and_keeps_its_own_level_velocities():
    model = VelocityModel.of([0, 595, 625], [2000, 2800, 3000], [1100, 1500, 1700])
    assert [zone.top for zone in find_zones(DEPTHS, model)] == [-np.inf, 595, 625]
    assert [zone.top for zone in find_zones(DEPTHS, model, fewest=3)] == [-np.inf, 595]
    np.testing.assert_allclose(level_velocities(DEPTHS, model)[0], model.vp_at(DEPTHS))


def test_water_never_joins_rock():
    model = VelocityModel.of([0, 320], [1500, 1510], [0, 755])
    water, rock = find_zones(DEPTHS, model, fewest=5)
    assert (water.levels, water.vs) == (slice(0, 2), 0)
    assert rock.vs == pytest.approx(755)


def test_a_layer_between_two_levels_makes_no_empty_zone():
    model = VelocityModel.of([0, 602, 612], [2000, 4000, 2200], [1100, 2200, 1200])
    assert [zone.levels for zone in find_zones(DEPTHS, model)] == [slice(0, 21), slice(21, 61)]


def test_a_model_without_vs_is_refused():
    with pytest.raises(SettingsError, match="vs"):
        find_zones(DEPTHS, VelocityModel.of(0, 2000))
