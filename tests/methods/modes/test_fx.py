import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.spoilers import gapped, with_noise
from benchmarks.surveys import offset_survey
from vspsep_cli.methods.modes.fx import split_modes
from vspsep_cli.methods.modes.fx_operators import operators
from vspsep_cli.methods.modes.settings import FxSettings


def score(shot, earth, **options):
    found = split_modes(shot.recorded, FxSettings(**options), velocities=earth)
    return min(decibels(found.p["p"].samples, shot.p["p"].samples), decibels(found.s["s"].samples, shot.s["s"].samples))


@pytest.mark.parametrize(("thin", "floor"), [(False, 17), (True, 14)])
def test_against_the_exact_fields(thin, floor):
    survey = offset_survey(2, thin=thin)
    assert score(survey.shot, survey.earth) > floor


def test_uneven_levels():
    survey = offset_survey(2, thin=False)
    assert score(gapped(survey.shot), survey.earth) > 13


def test_the_published_design_works_where_levels_do_not_alias():
    survey = offset_survey(3, levels=31, first=600.0, spacing=8.0, samples=700)
    assert score(survey.shot, survey.earth, method="herrmann") > 14


def test_bands_steer_the_design():
    survey = offset_survey(2, thin=False)
    right, wrong = (
        score(survey.shot, survey.earth, p_down_band=band, s_down_band=band, outside_weight=1e-3)
        for band in [(15, 60), (75, 90)]
    )
    assert right > wrong + 5


def test_the_stabiliser_holds_noise_down():
    survey = offset_survey(2, thin=False)
    noisy = with_noise(survey.shot, 6, survey.wavelet)
    assert score(noisy, survey.earth, stabiliser=0.1) > score(noisy, survey.earth) + 2


def test_it_is_linear_and_another_shot_reuses_the_operators():
    survey = offset_survey(2, thin=False)
    whole = split_modes(survey.shot.up + survey.shot.down, velocities=survey.earth).p
    down = split_modes(survey.shot.down, velocities=survey.earth).p
    up = split_modes(survey.shot.up, velocities=survey.earth).p
    assert decibels((up + down)["p"].samples, whole["p"].samples) > 50

    designed = operators.cache_info().misses
    split_modes(
        survey.shot.total.map(lambda traces: traces.with_samples(np.flip(traces.samples, 0))), velocities=survey.earth
    )
    assert operators.cache_info().misses == designed
