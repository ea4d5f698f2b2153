from dataclasses import replace

import numpy as np
import pytest

from vspsep_cli.diagnostics import held_back
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.first_motions import check_first_motions
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

VP, DEPTHS = 2500.0, 500 + 15.0 * np.arange(30)


def warnings_of(offset, *, lean=0.0, source_depth=0.0, signs=(1, 1), speed=1.0):
    """Of a direct P wave in a whole space. The well moves away from the source by `lean` metres per metre."""
    offsets, below = offset + lean * (DEPTHS - DEPTHS[0]), DEPTHS - source_depth
    distances = np.hypot(offsets, below)
    wave = Ricker(30).at(0.002 * np.arange(600) - distances[:, None] / VP) / distances[:, None]
    stations = replace(Stations.in_well(DEPTHS, offset=offsets, source_depth=source_depth), x=offsets)
    samples = {"z": signs[0] * wave * below[:, None], "r": signs[1] * wave * offsets[:, None]}
    with held_back() as noted:
        check_first_motions(
            Gather.of(samples, stations, 0.002), distances / VP, 1 / 30, VelocityModel.of(0, speed * VP)
        )
    return " ".join(each.warning for each in noted if each.warning)


GEOMETRIES = [
    {"offset": 200},
    {"offset": 1500},
    {"offset": 100, "lean": 1},
    {"offset": 600, "lean": -0.3},
    {"offset": 500, "source_depth": 1500},
]


@pytest.mark.parametrize("geometry", [*GEOMETRIES, {"offset": 0}])
def test_right_signs_and_rough_velocities_pass_in_silence(geometry):
    assert not any(warnings_of(**geometry, speed=speed) for speed in (0.8, 1, 1.25))
    assert not warnings_of(**geometry, signs=(-1, -1))


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("signs", [(-1, 1), (1, -1)])
def test_a_reversed_component_is_named(geometry, signs):
    found = warnings_of(**geometry, signs=signs)
    assert "polarity" in found
    assert "velocities" not in found


@pytest.mark.parametrize("offset", [0, 200, 1500])
def test_velocities_in_another_unit_are_named(offset):
    assert "ft/s" in warnings_of(offset, speed=1 / 0.3048)
    assert "much slower" in warnings_of(offset, speed=0.3048)
