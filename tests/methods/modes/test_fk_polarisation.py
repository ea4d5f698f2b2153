import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import offset_survey
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modes.fk_polarisation import split_modes
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

VP, VS = 2400.0, 1200.0


def plane_waves(spacing, angles):
    """A gather of waves that cross in the middle of the array, by name and ψ, and each one's amplitude."""
    depths, times = 1000 + spacing * np.arange(24), 0.002 * np.arange(500)
    r, z, waves = 0, 0, {}
    for name, psi in angles.items():
        sine, cosine = np.sin(np.radians(psi)), np.cos(np.radians(psi))
        speed, motion = (VP, (sine, cosine)) if name[0] == "p" else (VS, (cosine, -sine))
        waves[name] = Ricker(25).at(times - 0.5 - (depths[:, None] - depths.mean()) * cosine / speed)
        r, z = r + motion[0] * waves[name], z + motion[1] * waves[name]
    return Gather.of({"z": z, "r": r}, Stations.in_well(depths, offset=800), 0.002), waves


@pytest.mark.parametrize(
    ("spacing", "angles", "floor"),
    [
        pytest.param(8, {"p_down": 40, "p_up": 130, "s_down": 25, "s_up": 150}, 20, id="all four"),
        pytest.param(8, {"p_down": 40, "s_down": 67.48}, 20, id="one apparent velocity"),
        pytest.param(25, {"p_down": 40, "s_up": 150}, 15, id="aliased and upgoing"),
    ],
)
def test_plane_waves(spacing, angles, floor):
    gather, waves = plane_waves(spacing, angles)
    found = split_modes(gather, velocities=VelocityModel.of(0, VP, VS))
    for name, wave in waves.items():
        assert decibels(getattr(found, name)[name[0]].samples, wave) > floor, name


@pytest.mark.parametrize(("thin", "floor"), [(False, 17), (True, 13)])
def test_against_the_exact_fields(thin, floor):
    survey = offset_survey(2, thin=thin)
    found = split_modes(survey.shot.total, velocities=survey.earth)
    for name, least in {"p": floor, "s": floor, "s_up": 5}.items():
        assert decibels(getattr(found, name)[name[0]].samples, getattr(survey.shot, name)[name[0]].samples) > least
