from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import sea_bed_survey
from vspsep_cli.errors import DataError, DeadGatherError, VspsepWarning
from vspsep_cli.methods.seabed.dual_sensor import Water, split_pressure
from vspsep_cli.methods.seabed.settings import DualSensorSettings
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

pytestmark = pytest.mark.filterwarnings("error::vspsep_cli.errors.VspsepWarning")

SEA = Water(1500, 1025)
TIMES = 0.002 * np.arange(900)


def reverberating(depth=90.0, bed=0.3):
    """Plane waves going straight down and up."""
    trip, pulse = 2 * depth / 1500, Ricker(35).at

    def rising(times):
        return 0.1 * pulse(times - 0.61) - 0.07 * pulse(times - 0.93) + 0.05 * pulse(times - 1.3)

    down = sum((-bed) ** n * (pulse(TIMES - (n + 0.5) * trip) - rising(TIMES - (n + 1) * trip)) for n in range(16))
    return down, rising(TIMES) + bed * down


def recorded(gain, *, stated_depth=90.0, scale=1.0, offset=0.0, samples=None):
    down, up = (scale * wave[:samples] for wave in reverberating())
    traces = {"hydrophone": [down + up], "z": [gain * (down - up) / (1500 * 1025)]}
    return Gather.of(traces, Stations.in_well([stated_depth], offset=offset), 0.002)


def scaled_z(gather, gains):
    return gather.with_components({**gather.components, "z": gather["z"].with_samples(gather["z"].samples * gains)})


@pytest.mark.parametrize(("stated_depth", "scale"), [(90, 1e20), (92.5, 1e-20)])
def test_plane_waves_part_exactly_even_with_a_tide(stated_depth, scale):
    result = split_pressure(recorded(370, stated_depth=stated_depth, scale=scale), water=SEA)
    down, up = reverberating()
    assert decibels(result.up["hydrophone"].samples[0], scale * up) > 55
    assert decibels(result.down["hydrophone"].samples[0], scale * down) > 55
    assert result.gains["gain"] == pytest.approx(370, rel=1e-3)
    assert result.gains["echo_depth"] == pytest.approx(90, abs=0.05)


@pytest.mark.parametrize(("settings", "error"), [({}, 0.03), ({"noise": 0.01}, 0.05), ({"delay": 0.1}, 0.03)])
def test_the_gain_from_a_point_source(settings, error):
    """Spreading, if left out, halves the gain that a noisy record gives."""
    gather = scaled_z(sea_bed_survey(1, offsets=(0,), **settings).receiver_gather("recorded"), 42)
    assert split_pressure(gather, water=SEA).gains["gain"] == pytest.approx(42, rel=error)


def test_allows_for_the_angle_on_a_shuffled_two_sided_line_with_a_dead_shot():
    random = np.random.default_rng(0)
    offsets = random.permutation(np.arange(-600, 600, 30) + random.uniform(-8, 8, 40))
    survey = sea_bed_survey(2, water=250.0, offsets=tuple(offsets), samples=450)
    live = np.arange(40) != 7
    gather = survey.receiver_gather("total").map(lambda traces: traces.with_live(live))
    truth = survey.array("up", "hydrophone")[:, 0] * live[:, None]
    as_vertical = (gather["hydrophone"].samples - 1500 * 1025 * gather["z"].samples) / 2

    result = split_pressure(gather, water=SEA)

    assert decibels(result.up["hydrophone"].samples, truth) > decibels(as_vertical, truth) + 10
    assert decibels((result.up + result.down)["hydrophone"].samples, gather["hydrophone"].samples) > 120


def test_each_geophone_of_a_gather_has_its_own_gain():
    gather = scaled_z(recorded(1).select(np.array([0, 0])), np.array([[2], [5]]))
    gather = replace(gather, stations=replace(gather.stations, x=np.array([0.0, 25.0])))
    assert split_pressure(gather, water=SEA).gains["gain"] == pytest.approx([2, 5], rel=1e-3)


def test_a_known_gain_needs_neither_echo_nor_depth():
    gather = recorded(3, samples=60, stated_depth=np.nan)
    assert (
        decibels(
            split_pressure(gather, DualSensorSettings(gain=3), water=SEA).up["hydrophone"].samples[0],
            reverberating()[1][:60],
        )
        > 100
    )


def test_warnings():
    with pytest.warns(VspsepWarning, match="polarity.z"):
        assert split_pressure(recorded(-2), water=SEA).gains["gain"] == pytest.approx(-2, rel=1e-3)
    with pytest.warns(VspsepWarning, match="taken as vertical"):
        split_pressure(recorded(1, offset=400), DualSensorSettings(gain=1), water=SEA)
    with pytest.warns(VspsepWarning, match="no shot near enough"):
        split_pressure(sea_bed_survey(offsets=(300, 325, 350, 375, 400)).receiver_gather("total"), water=SEA)
    with pytest.warns(VspsepWarning, match="is not clear"):
        split_pressure(scaled_z(recorded(1), np.random.default_rng(0).standard_normal(len(TIMES))), water=SEA)


def test_a_given_gain_of_the_wrong_sign_is_named():
    with pytest.warns(VspsepWarning, match="polarity.hydrophone"):
        split_pressure(recorded(-2), DualSensorSettings(gain=2), water=SEA)
    split_pressure(recorded(-2), DualSensorSettings(gain=-2), water=SEA)


def test_refusals():
    with pytest.raises(DataError, match="before the first echo"):
        split_pressure(recorded(1, samples=60), water=SEA)
    with pytest.raises(DataError, match="no receiver depths"):
        split_pressure(recorded(1, stated_depth=np.nan), water=SEA)
    with pytest.raises(DeadGatherError):
        split_pressure(recorded(1, scale=0), water=SEA)


def test_a_recorders_bias_does_not_sway_the_gain():
    biased = recorded(3.0).map(lambda traces: traces.with_samples(traces.samples + 0.05 * traces.samples.max()))
    assert split_pressure(biased, water=SEA).gains["gain"] == pytest.approx(3.0, rel=0.01)
