"""Tube waves of several kinds, and S waves that must not pass for them."""

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import offset_survey
from tests.methods.separation.test_separate import DEPTHS, DOWN, UP, quietly, score, warnings_of, waves
from tests.pulses import INTERVAL, TIMES, gather_of, pulses
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.modelling.troubles import with_troubles
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.methods.separation.settings import SeparateSettings
from vspsep_cli.methods.separation.tube.decision import TubeWave
from vspsep_cli.methods.separation.tube.reaches import Spectra, best_reaches
from vspsep_cli.methods.updown.moveout import split as moveout
from vspsep_cli.signal.opposed_waves import opposed_waves
from vspsep_cli.survey.config.troubles import Troubles
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

ALONG = DEPTHS - DEPTHS[0]


def train(starts, period=0.05):
    """A few cycles with a mean of their own, as a tube wave has."""
    age = np.maximum(TIMES - starts[:, None], 0) / period
    return np.sin(2 * np.pi * age) * age**2 * np.exp(2 - 2 * age / 0.7)


def from_a_packer(along=ALONG, packer=300.0, start=0.25):
    above = (along < packer)[:, None]
    return np.where(above, 3, 2) * train(start + along / 1420) + above * train(start + (2 * packer - along) / 1420)


def from_a_fracture(level):
    return (
        3
        * np.sign(ALONG - ALONG[level] + 1)[:, None]
        * train(DEPTHS[level] / 2900 + np.abs(ALONG - ALONG[level]) / 1420)
    )


def test_tube_waves_going_either_way_are_left_in_the_residual():
    along, packer = DEPTHS - DEPTHS[0], 300
    tube = 1.5 * pulses(0.2 + along / 1420) + 0.6 * (along < packer)[:, None] * pulses(
        0.2 + (2 * packer - along) / 1420
    )
    gather = gather_of(DEPTHS, z=DOWN + UP + tube)
    parts = quietly(separate, gather)
    assert score(parts, UP) > 15
    assert decibels(parts.residual["z"].samples, tube) > 25
    assert parts.found(TubeWave)[0].speed == pytest.approx(1420, abs=10)
    assert score(quietly(separate, gather, SeparateSettings(keep_tube_waves=True)), UP) < 0


@pytest.mark.parametrize(
    "tube",
    [from_a_packer(), from_a_packer(packer=390.0), from_a_fracture(14)],
    ids=["packer", "packer near the bottom", "fracture"],
)
def test_tube_waves_far_stronger_than_the_reflections(tube):
    parts = quietly(separate, gather_of(DEPTHS, z=DOWN + UP + tube))
    assert decibels(UP + tube, UP) < -15
    assert [each.speed for each in parts.found(TubeWave)] == [pytest.approx(1420, rel=0.02)]
    assert score(parts, UP) > max(12, parts.quality["expected_db"][0] - 6)


def test_a_fracture_too_near_the_top_for_a_median_is_not_separated_in_silence():
    parts = quietly(separate, gather_of(DEPTHS, z=DOWN + UP + from_a_fracture(9) + from_a_fracture(26)))
    assert score(parts, UP) > 12 or "largely wrong" in warnings_of(parts)[0]


def test_moveout_separate_does_not_take_a_tube_wave_for_a_good_reflection():
    depths = 300 + 10.0 * np.arange(50)
    down, up = (pulses(depths / 2100), 0.05 * pulses(0.9 - depths / 2100))
    parts = quietly(moveout.split_directions, gather_of(depths, z=down + up + 3 * train(0.85 - depths / 1420)))
    assert score(parts, up) < 0
    assert "largely wrong" in warnings_of(parts)[0]


def in_uniform_rock(slow):
    """At an offset, where S waves are likely."""
    down, up = waves()
    return Gather.of({"z": down + up + slow}, Stations.in_well(DEPTHS, offset=250), INTERVAL)


def test_a_direct_s_wave_in_uniform_soft_rock_stays_downgoing():
    s_wave = 0.8 * pulses(DEPTHS / 1400)
    parts = quietly(separate, in_uniform_rock(s_wave))
    assert decibels(parts.down["z"].samples, DOWN + s_wave) > 20
    assert not parts.found(TubeWave) and not warnings_of(parts)


def test_the_user_is_asked_of_an_upgoing_wave_that_could_be_either():
    echo = 0.3 * pulses(0.85 - ALONG / 1400)
    gather = in_uniform_rock(2 * pulses(DEPTHS / 1400) + echo)
    undecided = quietly(separate, gather)
    assert "tube_velocity" in warnings_of(undecided)[0]
    assert undecided.quality["expected_db"][0] < score(undecided, UP) + 3
    for settings, truth in (({"keep_tube_waves": True}, UP + echo), ({"tube_velocity": 1380.0}, UP)):
        parts = quietly(separate, gather, SeparateSettings(**settings))
        assert score(parts, truth) > 12
        assert not warnings_of(parts)
    with pytest.raises(SettingsError, match="give one"):
        SeparateSettings(keep_tube_waves=True, tube_velocity=1400.0)


def test_two_opposed_waves_and_the_end_of_their_reach_come_back():
    random, frequencies, along = np.random.default_rng(0), np.linspace(15, 40, 20), 10.0 * np.arange(30)
    above, below = random.standard_normal((2, 2, 20)) + 1j * random.standard_normal((2, 2, 20))
    turns = np.exp(2j * np.pi * np.outer(along / 1400, frequencies))
    values = np.where((along < 175)[:, None], *(down * turns.conj() + up * turns for down, up in (above, below)))
    assert np.abs(opposed_waves(values[:18], turns[:18]) - above).max() < 0.03 * np.abs(above).max()
    spectra = Spectra(values, frequencies, along)
    borders, fit = best_reaches(spectra.explained(1 / 1400, np.arange(31)), cost=1.0)
    assert list(borders) == [0, 18, 30]
    assert fit == pytest.approx(spectra.energy - 2, rel=0.005)


def test_at_an_offset_r_tells_a_tube_wave_from_an_s_wave():
    shot = offset_survey(2, offsets=(400.0,), levels=36, samples=600, components=("z", "r")).shot
    result = quietly(separate, with_troubles(shot.recorded, Troubles(tube_waves=0.6), np.random.default_rng(2)))
    assert [each.speed for each in result.found(TubeWave)] == [pytest.approx(1400, rel=0.02)]
    assert score(result, shot.up["z"].samples) > 5
    assert not quietly(separate, shot.recorded).found(TubeWave)
