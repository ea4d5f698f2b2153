from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.spoilers import coarse, gapped, with_noise
from benchmarks.surveys import offset_survey
from tests.pulses import TIMES, gather_of, noise, pulses
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.modes.cg_radon.split import split_modes
from vspsep_cli.methods.modes.cg_radon.windows import lay_out
from vspsep_cli.methods.modes.layered.fields import Signal
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.settings import RadonSettings

ROCK = VelocityModel.of(0, 2600, 1500)
DEPTHS = 600 + 12.0 * np.arange(20)
# Time at the middle level, angle of travel and size. The downgoing P and S share one apparent velocity.
WAVES = {"p_down": (0.25, 30, 1.0), "s_down": (0.27, 60.02, 0.7), "p_up": (0.45, 140, 0.3), "s_up": (0.5, 160, 0.3)}
METHODS = [RadonSettings(), RadonSettings(method="jovanovic"), RadonSettings(windowing="layers")]

pytestmark = pytest.mark.filterwarnings("ignore:the .* may be largely wrong")


def wave(name):
    time, angle, size = WAVES[name]
    velocity = 2600 if name[0] == "p" else 1500
    return size * pulses(time + (DEPTHS - DEPTHS.mean()) * np.cos(np.radians(angle)) / velocity)


def recorded(noisy=0.0):
    r, z = noise((2, len(DEPTHS), len(TIMES)), noisy)
    for name, (_, angle, _) in WAVES.items():
        turn = np.radians(angle + (0 if name[0] == "p" else 90))
        r, z = r + np.sin(turn) * wave(name), z + np.cos(turn) * wave(name)
    return gather_of(DEPTHS, z=z, r=r)


def samples(parts, name):
    return getattr(parts, name)[name[0]].samples


def scores(shot, earth, names=("p", "s"), settings=METHODS[0]):
    found = split_modes(shot.recorded, settings, velocities=earth)
    return np.array([decibels(samples(found, name), samples(shot, name)) for name in names])


@pytest.mark.parametrize(("settings", "least"), list(zip(METHODS, [28, 10, 25], strict=True)))
def test_plane_waves_that_share_an_apparent_velocity(settings, least):
    """Jovanovic's masks give what overlaps to the stronger mode, at the downgoing S's expense."""
    found = split_modes(recorded(), settings, velocities=ROCK)
    for name in WAVES:
        assert decibels(samples(found, name), wave(name)) > least


def test_a_modelled_survey_clean_aliased_gapped_and_noisy():
    survey = offset_survey(1)
    shot, earth = survey.shot, survey.earth
    assert (scores(shot, earth, ("p", "s", "p_up", "s_up")) > [30, 30, 13, 17]).all()
    assert (scores(coarse(shot, 2), earth) > 19).all()
    assert (scores(gapped(shot), earth) > 24).all()
    assert (scores(with_noise(shot, 12, survey.wavelet), earth) > 15).all()


def test_zones_beat_running_windows_and_those_beat_one_window():
    survey = offset_survey(1)
    zones, running, whole = (
        scores(survey.shot, survey.earth, settings=RadonSettings(windowing=each)).mean()
        for each in ("zones", "running", "whole")
    )
    assert zones > running > whole > 8


@pytest.mark.parametrize("settings", METHODS)
def test_it_stops_at_the_noise(settings):
    residual = split_modes(recorded(noisy=0.03), replace(settings, iterations=200), velocities=ROCK).residual
    assert np.std([residual[name].samples for name in "zr"]) == pytest.approx(0.03, rel=0.25)


@pytest.mark.parametrize("settings", METHODS)
@pytest.mark.parametrize(
    ("fans", "kept"),
    [
        ({"keep_slowness": ((-1, -0.45),)}, {"s_up"}),
        ({"mute_slowness": ((0.2, 0.5),)}, {"p_up", "s_up"}),
        ({"keep_angle": ((45, 75), (120, 150))}, {"s_down", "p_up"}),
        ({"mute_angle": ((0, 45),)}, {"s_down", "p_up", "s_up"}),
    ],
)
def test_fans_keep_and_mute(settings, fans, kept):
    found = split_modes(recorded(), replace(settings, **fans), velocities=ROCK)
    sizes = {name: np.linalg.norm(samples(found, name)) / np.linalg.norm(wave(name)) for name in WAVES}
    assert {name for name, size in sizes.items() if size > 0.7} == kept
    assert all(size < 0.35 for name, size in sizes.items() if name not in kept)


@pytest.mark.parametrize("settings", METHODS)
def test_a_panel_peaks_at_the_waves_slowness_and_time(settings):
    panel = split_modes(recorded(), replace(settings, window=len(DEPTHS)), velocities=ROCK).p_panels
    amplitudes = panel.components["p"]
    row, column = np.unravel_index(np.argmax(amplitudes), amplitudes.shape)
    assert panel.positions[row] == pytest.approx(np.cos(np.radians(30)) / 2600, abs=4e-5)
    assert TIMES[column] == pytest.approx(0.25, abs=0.004)


def test_picks_mute_what_comes_before_them():
    found = split_modes(recorded(noisy=0.03), velocities=ROCK, picks=np.full(len(DEPTHS), 0.2))
    assert not samples(found, "p")[:, TIMES < 0.14].any()
    assert decibels(samples(found, "p_down"), wave("p_down")) > 15


def test_a_short_zone_borrows_neighbours_but_none_from_the_sea():
    earth = VelocityModel.of([0, 620, 630, 700, 715], [1500, 2000, 2600, 3400, 2600], [0, 900, 1400, 2000, 1400])
    motion, signal = Motion.of(recorded(), fewest=3), Signal(np.ones(16), 5, 30, 60)
    windows = lay_out(motion, earth, signal, RadonSettings(windowing="zones"))
    spans = [(each.served.start, each.served.stop, each.levels.start, each.levels.stop) for each in windows]
    assert spans == [(0, 2, 0, 2), (2, 3, 2, 4), (3, 9, 3, 9), (9, 10, 8, 11), (10, 20, 10, 20)]


@pytest.mark.filterwarnings("ignore:`velocities` are much")
def test_a_window_too_large_for_memory_is_refused():
    depths = 100 + 4.0 * np.arange(900)
    traces = pulses(0.1 + depths / 8000)
    with pytest.raises(SettingsError, match="windowing=zones"):
        split_modes(gather_of(depths, z=traces, r=traces), RadonSettings(windowing="whole"), velocities=ROCK)
