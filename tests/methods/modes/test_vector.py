"""The layered inversion against the modeller's exact fields, and the scores that it expects."""

import numpy as np
import pytest

from benchmarks.earths import blocky_earth
from benchmarks.scoring import decibels
from benchmarks.spoilers import with_noise
from benchmarks.surveys import deviated_survey, offset_survey
from vspsep_cli.methods.modes.cg_radon.split import split_modes
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.methods.modes.vector import separate_vector
from vspsep_cli.methods.parts import ExpectedScore

pytestmark = pytest.mark.filterwarnings("ignore:the .* may be largely wrong")
SMALL = {"levels": 22, "first": 700.0, "samples": 300, "interval": 0.004, "peak": 25.0}


def scores(found, shot):
    names = ("p", "s", "p_up", "s_up")
    return np.array([decibels(*(getattr(each, name)[name[0]].samples for each in (found, shot))) for name in names])


@pytest.fixture(scope="module")
def beds():
    return offset_survey(2, thin=True, offsets=(400.0,), **SMALL)


def test_thin_beds_are_carried_through_by_default(beds):
    layers, zones = (
        scores(split_modes(beds.shot.total, settings, velocities=beds.earth), beds.shot)
        for settings in (RadonSettings(), RadonSettings(windowing="zones"))
    )
    assert (layers > [28, 28, 12, 17]).all()
    assert (layers > zones + 5).all()


def test_beds_that_a_blocky_model_lacks_are_learnt(beds):
    plain = split_modes(beds.shot.total, velocities=blocky_earth(2))
    found = separate_vector(beds.shot.total, blocky_earth(2))
    assert (scores(found, beds.shot) > scores(plain, beds.shot) + 2).all()
    assert found.expected_db == pytest.approx(decibels(found.up["z"].samples, beds.shot.up["z"].samples), abs=6)


def test_a_deviated_well_from_the_rig_and_from_an_offset():
    survey = deviated_survey(1, **SMALL | {"samples": 400})
    for shot in survey.shots:
        found = split_modes(shot.total, velocities=survey.earth)
        assert (scores(found, shot) > [28, 28, 14, 14]).all()
        assert not any(each.warning for each in found.diagnostics)
        whole = found.up + found.down + found.residual
        assert decibels(whole["r"].samples, shot.total["r"].samples) > 100


def test_three_levels_leave_no_misfit_and_still_expect_little(beds):
    few, all_of_them = (split_modes(beds.shot.total.select(slice(count)), velocities=beds.earth) for count in (3, 22))
    assert few.expected["p_up"] < all_of_them.expected["p_up"] - 5


@pytest.mark.parametrize("decibels_down", [25, 10])
def test_the_expected_scores_follow_the_noise(beds, decibels_down):
    found = split_modes(with_noise(beds.shot, decibels_down, beds.wavelet).recorded, velocities=beds.earth)
    expected = [found.expected[name] for name in ("p", "s", "p_up", "s_up")]
    np.testing.assert_allclose(expected, scores(found, beds.shot), atol=5)
    assert len(found.found(ExpectedScore)) == 6
