"""What the four separators that are built on `Motion` have in common."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.spoilers import with_noise
from benchmarks.surveys import modelled, offset_survey
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.diagnostics import held_back
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, SettingsError, TooFewLevelsError, VspsepWarning
from vspsep_cli.methods.modes import fk_polarisation, fx, parametric
from vspsep_cli.methods.modes.cg_radon import split as cg_radon
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather

pytestmark = pytest.mark.filterwarnings("ignore:the .* may be largely wrong")

ROCK = VelocityModel.of(0, 2400, 1300, 2200)


SEPARATORS = {
    "cg-radon": cg_radon.split_modes,
    "in refined layers": partial(cg_radon.split_modes, settings=RadonSettings(refinements=1)),
    "fx": fx.split_modes,
    "fk": fk_polarisation.split_modes,
    "parametric": parametric.split_modes,
}


@pytest.fixture(params=SEPARATORS)
def split(request):
    return lambda gather, earth, **more: SEPARATORS[request.param](gather, velocities=earth, **more)


@pytest.fixture(scope="module")
def shot():
    return modelled(ROCK, "vertical-force", 0, 300 + 10 * np.arange(16), [250], 25, interval=0.004, samples=150).shot


def arrays(parts):
    return np.stack([parts.p["p"].samples, parts.s["s"].samples])


def changed(gather, change):
    samples = {name: change(gather[name].samples.copy()) for name in "zr"}
    return Gather.of(samples, gather.stations, gather.interval)


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_the_result_scales_with_the_input(split, shot, scale):
    unit = 1 / np.abs(shot.total["z"].samples).max()
    found = arrays(split(changed(shot.total, lambda samples: samples * unit * np.float32(scale)), ROCK))
    assert decibels(found.astype(float) / scale, arrays(split(shot.total, ROCK)) * unit) > 60


def test_a_recorders_bias_changes_nothing(split, shot):
    biased = changed(shot.total, lambda samples: samples + 0.1 * samples.max() * np.sin(np.arange(16))[:, None])
    assert decibels(arrays(split(biased, ROCK)), arrays(split(shot.total, ROCK))) > 60


def test_threads_change_nothing(split, shot):
    with allow_threads(3):
        threaded = arrays(split(shot.total, ROCK))
    np.testing.assert_array_equal(threaded, arrays(split(shot.total, ROCK)))


def test_a_dead_component_zeroes_its_station_and_spares_the_rest(split, shot):
    z, others = shot.total["z"].samples.copy(), np.arange(16) != 7
    z[7, 40] = np.nan
    gather = Gather.of({"z": z, "r": shot.total["r"].samples}, shot.total.stations, shot.total.interval)
    with pytest.warns(VspsepWarning, match="dead component"):
        found = arrays(split(gather, ROCK))
    assert not found[:, 7].any()
    assert decibels(found[:, others], arrays(shot)[:, others]) > 15


def test_stations_at_one_depth_share_their_level(split, shot):
    repeats = np.repeat(np.arange(16), np.arange(16) % 3 + 1)
    found = arrays(split(shot.total.select(repeats), ROCK))
    assert decibels(found, arrays(split(shot.total, ROCK))[:, repeats]) > 60


@pytest.mark.parametrize("wet", [1, 7])
def test_water_carries_no_s(split, wet):
    earth = VelocityModel.of([0, 300], [1500, 2200], [0, 1200], [1000, 2100])
    depths = 305 + 10 * np.arange(-wet, 12)
    shot = modelled(earth, "airgun", 5, depths, [150], 20, interval=0.004, samples=120).shot
    found = arrays(split(shot.total, earth))
    assert not found[1, :wet].any()
    assert decibels(found[0, :wet], shot.p["p"].samples[:wet]) > (12 if wet > 1 else 5)  # one level has no moveout
    assert decibels(found[0, wet:], shot.p["p"].samples[wet:]) > 15


def test_a_silent_r_at_zero_offset_kills_no_station(split):
    depths = 300 + 10 * np.arange(16)
    shot = modelled(ROCK, "explosion", 0, depths, [0], 25, interval=0.004, samples=100, free_surface=False).shot
    p = split(shot.total, ROCK).p["p"]
    assert p.live.all()
    assert decibels(p.samples, shot.p["p"].samples) > 9


def test_an_event_cut_by_the_end_of_the_record_leaves_its_start_quiet(split):
    survey = offset_survey(3, levels=31, first=600.0, spacing=8.0, samples=450)
    found = arrays(split(survey.shot.total, survey.earth))
    assert np.abs(found[..., :150]).max() < 0.005 * np.abs(found).max()


def test_a_log_serves_as_well_as_the_layers(split):
    survey = offset_survey(1, levels=31, first=700.0, samples=400, interval=0.003)
    tops = np.linspace(0, 1500, 5000)
    scatter = np.exp(0.04 * np.random.default_rng(0).standard_normal((2, len(tops))))
    log = VelocityModel.of(tops, survey.earth.vp_at(tops) * scatter[0], survey.earth.vs_at(tops) * scatter[1])
    by_log, by_layers = (
        decibels(arrays(split(survey.shot.total, m)), arrays(survey.shot)) for m in (log, survey.earth)
    )
    assert by_log > by_layers - 1.5 > 15


def warnings_of(split, gather, earth=ROCK, judged=("p", "s")):
    with held_back() as noted:
        split(gather, earth, judged=judged)
    return " ".join(each.warning for each in noted if each.warning)


def test_a_poor_output_is_named_if_it_was_asked_for_and_a_good_one_is_not(split, shot):
    assert not warnings_of(split, shot.total)
    buried = with_noise(shot, -12, Ricker(25)).recorded
    assert "P wavefield may be largely wrong" in warnings_of(split, buried)
    assert "P wavefield" not in warnings_of(split, buried, judged=["s"])


def test_wrong_polarity_and_units_are_named(split):
    shot = modelled(ROCK, "explosion", 10, 300 + 10 * np.arange(16), [250], 25, interval=0.004, samples=150).shot
    assert "polarity" in warnings_of(split, shot.total.negated(["z"]))
    assert "ft/s" in warnings_of(split, shot.total, VelocityModel.of(0, 2400 / 0.3048, 1300 / 0.3048))


@pytest.mark.parametrize("module", [fx, fk_polarisation, parametric])
def test_a_deviated_well_is_refused_with_the_method_that_can(module, shot):
    sideways = 0.5 * (shot.total.depths - 300)
    stations = replace(shot.total.stations, x=sideways, offset=250 + sideways)
    with pytest.raises(DataError, match="vspsep cg-radon"):
        module.split_modes(replace(shot.total, stations=stations), velocities=ROCK)
    with pytest.raises(DataError, match="where the source is"):
        cg_radon.split_modes(replace(shot.total, stations=replace(stations, offset=0 * sideways)), velocities=ROCK)


def test_refusals(split, shot):
    z, r = (shot.total[name].samples for name in "zr")
    with pytest.raises(DataError, match="vspsep rotate"):
        split(Gather.of({"z": z, "h1": r, "h2": r}, shot.total.stations, 0.004), ROCK)
    with pytest.raises(DataError, match="a fibre senses"):
        split(Gather.of({"strain-rate": z}, shot.total.stations, 0.004), ROCK)
    with pytest.raises(TooFewLevelsError):
        split(shot.total.select(np.array([0, 0, 0, 1, 1, 1])), ROCK)
    with pytest.raises(SettingsError, match="vs"):
        split(shot.total, VelocityModel.of(0, 2400))
