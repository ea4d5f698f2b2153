"""Poor P and S waves that leave little misfit, or that fool the second opinion too, are still warned of."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import offset_survey
from vspsep_cli.methods.modelling.troubles import with_troubles
from vspsep_cli.methods.modes import fk_polarisation
from vspsep_cli.methods.modes.cg_radon import split as cg_radon
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.methods.modes.tube_waves import tube_by_polarisation
from vspsep_cli.methods.parts import ExpectedScore
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.updown.first_breaks import arrival_times
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.troubles import Troubles

pytestmark = pytest.mark.filterwarnings("ignore:the .* may be largely wrong")


def survey_of(seed):
    return offset_survey(seed, offsets=(400.0,), levels=36, first=500.0, samples=350, interval=0.004, peak=25.0)


def troubled(seed, **troubles):
    return with_troubles(survey_of(seed).shot.total, Troubles(**troubles), np.random.default_rng(seed))


def outcome(separator, seed, name, gather=None, velocities=None):
    """An output's true score, and whether it is warned of."""
    survey = survey_of(seed)
    found = separator.split_modes(gather or survey.shot.total, velocities=velocities or survey.earth, judged=[name])
    (expected,) = found.found(ExpectedScore)
    return decibels(*(getattr(each, name)[name[0]].samples for each in (found, survey.shot))), bool(expected.warning)


@pytest.mark.parametrize("separator", [cg_radon, fk_polarisation])
def test_a_tube_wave_that_passes_for_p(separator):
    score, warned = outcome(separator, 1, "p", troubled(1, tube_waves=0.4))
    assert score < 6
    assert warned


@pytest.mark.parametrize(("separator", "size"), [(cg_radon, 0.15), (fk_polarisation, 1.0)])
def test_an_s_wave_that_a_tube_wave_spares_is_not_warned_of(separator, size):
    score, warned = outcome(separator, 2, "s", troubled(2, tube_waves=size))
    assert score > 17
    assert not warned


def test_r_tells_a_tube_wave_from_an_s_wave_of_much_its_speed():
    def tube_in(gather):
        return tube_by_polarisation(gather, Levels.of(gather, Component.Z, arrival_times(gather)))

    assert tube_in(survey_of(1).shot.total) is None
    assert 1 / tube_in(troubled(1, tube_waves=0.3, tube_velocity=1400.0)).slowness == pytest.approx(1400, rel=0.02)


@pytest.mark.parametrize("seed", [1, 2])
def test_boundaries_ten_metres_too_deep(seed):
    earth = survey_of(seed).earth
    score, warned = outcome(cg_radon, seed, "p_up", velocities=replace(earth, top=earth.top + 10 * (earth.top > 0)))
    assert score < 6
    assert warned


@pytest.mark.parametrize("name", ["p", "s"])
def test_ringing_levels(name):
    score, warned = outcome(fk_polarisation, 2, name, troubled(2, ringing_levels=0.1))
    assert score < 6
    assert warned


@pytest.mark.parametrize(("separator", "name"), [(cg_radon, "p"), (cg_radon, "p_up"), (fk_polarisation, "p")])
def test_a_clean_gather_is_not_warned_of(separator, name):
    score, warned = outcome(separator, 2, name)
    assert score > 18
    assert not warned


def test_zones_of_a_few_levels_give_way_to_layers_and_flatter_less_if_they_are_asked_for():
    survey = offset_survey(
        3, offsets=(300.0,), levels=24, first=800.0, spacing=25.0, samples=400, interval=0.004, peak=20.0
    )
    results = [
        cg_radon.split_modes(survey.shot.total, RadonSettings(windowing=each), velocities=survey.earth)
        for each in (None, "zones")
    ]
    usual, zoned = (decibels(each.p_up["p"].samples, survey.shot.p_up["p"].samples) for each in results)
    assert usual > zoned + 2
    assert results[0].expected["p_up"] < usual + 5 and results[1].expected["p_up"] < zoned + 5
