from dataclasses import replace

import numpy as np
import pytest

from tests.small import shot
from vspsep_cli.errors import DataError, TooFewLevelsError, VspsepWarning
from vspsep_cli.survey.checks import combined, require_array
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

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
