from dataclasses import replace

import numpy as np
import pytest

from tests.small import shot
from vspsep_cli.errors import DataError, TooFewLevelsError, VspsepWarning
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.checks import Wells, below_ground, combined, require_array
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import Processing
from vspsep_cli.survey.stations import Stations

pytestmark = pytest.mark.filterwarnings("error")


def with_silent_r(gather, levels):
    r = gather["r"].samples.copy()
    r[levels] = 0
    return Gather.of({"z": gather["z"].samples, "r": r}, gather.stations, gather.interval)


@pytest.mark.parametrize("offset", [0, 300])
def test_one_dead_component_kills_its_station(offset):
    with pytest.warns(VspsepWarning, match="kills 1 station"):
        both = combined(with_silent_r(shot(offset), [5]), Component.Z, Component.R)
    assert np.flatnonzero(~both["z"].live).tolist() == [5]
    assert not both["z"].samples[5].any()


def test_at_zero_offset_a_component_may_truly_be_zero():
    assert combined(with_silent_r(shot(0), slice(None)), Component.Z, Component.R)["r"].live.all()


def test_unrotated_horizontals_say_to_rotate():
    with pytest.raises(DataError, match="vspsep rotate"):
        combined(shot(components=("z", "h1", "h2")), Component.Z, Component.R)


def test_repeats_are_not_levels():
    with pytest.raises(TooFewLevelsError, match="2 live"):
        require_array(shot(depths=np.repeat([100.0, 110.0], 5)), 3)


def test_a_deviated_well_gets_a_warning():
    gather = shot()
    require_array(gather, 3)
    with pytest.warns(VspsepWarning, match="deviated"):
        require_array(replace(gather, stations=replace(gather.stations, x=0.3 * gather.depths)), 3)


def test_a_reversed_depth_axis_gets_a_warning():
    gather = shot(offset=20)
    require_array(gather, 3)
    with pytest.warns(VspsepWarning, match="reversed"):
        require_array(gather.map(lambda traces: traces[::-1]), 3)


def deep_waves(*events, noise=0.003):
    """Each event is a size, a time at the top level, and 1 for downgoing or -1 for upgoing, in fast rock."""
    depths, times = 2000 + 15.0 * np.arange(24), 0.002 * np.arange(900)
    along = (depths - depths[0])[:, None] / 4000
    samples = sum(size * Ricker(35).at(times - time - way * along) for size, time, way in events)
    samples += np.random.default_rng(0).normal(0, noise, samples.shape)
    return Gather.of({"z": samples}, Stations.in_well(depths), 0.002)


def test_an_upgoing_field_is_not_taken_for_a_reversed_one():
    require_array(deep_waves((1, 1.0, -1)), 3)
    require_array(deep_waves((1, 1.0, -1), (0.4, 1.2, -1), (-0.3, 1.3, -1)), 3)
    turned_over = deep_waves((1, 0.8, 1), (0.3, 0.95, 1), (0.1, 1.2, -1)).map(lambda traces: traces[::-1])
    with pytest.warns(VspsepWarning, match="reversed"):
        require_array(turned_over, 3)
    require_array(replace(turned_over, history=(Processing("separate", ("--up",)),)), 3)
    with pytest.warns(VspsepWarning, match="reversed"):  # noise may hide the reflections that would prove it
        require_array(deep_waves((1, 0.8, 1), noise=0.06).map(lambda traces: traces[::-1]), 3)


def test_a_method_says_which_wells_it_handles():
    gather = shot()
    leaning, flat = (
        replace(gather, stations=replace(gather.stations, inclination=np.linspace(30, steepest, 16)))
        for steepest in (60, 90)
    )
    with pytest.warns(VspsepWarning, match="deviated"):
        require_array(leaning, 3)
    require_array(leaning, 3, Wells.DESCENDING)
    with pytest.raises(DataError, match=r"horizontal from measured depth 403\.86 m.*vspsep separate"):
        require_array(flat, 3, Wells.DESCENDING)
    require_array(flat, 3, Wells.ANY)


def test_channels_above_ground_are_left_out():
    gather = below_ground(shot(depths=np.arange(-4.0, 12)))
    assert gather.live.tolist() == [False] * 4 + [True] * 12
    assert not gather["z"].samples[:4].any()
