import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.spoilers import gapped, with_noise
from benchmarks.surveys import modelled, offset_survey
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modes.parametric import split_modes
from vspsep_cli.methods.modes.settings import ParametricSettings


def score(found, shot, names=("p", "s")):
    return min(decibels(*(getattr(parts, name)[name[0]].samples for parts in (found, shot))) for name in names)


@pytest.mark.parametrize(("thin", "floor"), [(False, 23), (True, 17)])
def test_against_the_exact_fields(thin, floor):
    survey = offset_survey(2, thin=thin)
    found = split_modes(survey.shot.total, velocities=survey.earth)
    assert score(found, survey.shot, ("p", "s", "p_down", "s_down")) > floor
    assert score(found, survey.shot, ("p_up", "s_up")) > 4


def test_the_published_form():
    survey = offset_survey(2, thin=False)
    found = split_modes(survey.shot.total, ParametricSettings(method="leaney", window=7), velocities=survey.earth)
    assert score(found, survey.shot) > 11
    assert np.isfinite([found.table[f"{wave}_angle"] for wave in ("p_down", "p_up", "s_down", "s_up")]).all()


def test_uneven_levels():
    survey = offset_survey(2, thin=False)
    shot = gapped(survey.shot)
    assert score(split_modes(shot.total, velocities=survey.earth), shot) > 17


def test_noise_is_not_amplified():
    survey = offset_survey(2, thin=False)
    shot = with_noise(survey.shot, 6, survey.wavelet)
    assert score(split_modes(shot.recorded, velocities=survey.earth), shot) > 8


@pytest.mark.parametrize(("vp_error", "vs_error"), [(1.1, 0.9), (0.9, 1.1)])
def test_velocities_are_recovered_from_a_start_that_is_ten_percent_wrong(vp_error, vs_error):
    survey = offset_survey(2, thin=False)
    earth, depths = survey.earth, survey.shot.total.depths
    found = split_modes(
        survey.shot.total, velocities=VelocityModel.of(earth.top, earth.vp * vp_error, earth.vs * vs_error)
    )
    for name, truth in {"vp": earth.vp_at(depths), "vs": earth.vs_at(depths)}.items():
        errors = np.abs(found.table[name] / truth - 1)
        assert np.mean(errors < 0.02) > 0.75
    assert score(found, survey.shot) > 22


@pytest.fixture(scope="module")
def p_alone():
    rock = VelocityModel.of(0, 2400, 1300, 2200)
    depths = 500 + 10 * np.arange(15)
    shot = modelled(rock, "explosion", 0, depths, [400], 30, interval=0.002, samples=250, free_surface=False).shot
    return split_modes(shot.total, velocities=VelocityModel.of(0, 2640, 1430)).table


def test_the_direct_wave_has_the_angle_of_its_ray(p_alone):
    centred = slice(4, -4)
    ray = np.degrees(np.arctan2(400, p_alone["depth"]))
    np.testing.assert_allclose(p_alone["p_down_angle"][centred], ray[centred], atol=0.5)
    np.testing.assert_allclose(p_alone["vp"], 2400, rtol=0.005)


def test_shares_say_which_waves_are_there(p_alone):
    assert (p_alone["p_down_share"] > 0.98).all()


def test_a_velocity_that_no_wave_travels_at_is_left_empty(p_alone):
    assert np.isnan(p_alone["vs"]).all()
