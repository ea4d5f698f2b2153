from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.velocity.anisotropy import anisotropy
from vspsep_cli.methods.velocity.settings import AnisotropySettings
from vspsep_cli.methods.velocity.walkaway import direct_arrivals
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.stations import Stations

VP, VS, EPSILON, DELTA = 3000.0, 1500.0, 0.2, 0.06
TRUTH, NAMES = np.array([VP, EPSILON, DELTA]), ("vp", "epsilon", "delta")
ROCK = VelocityModel.of(0, 3100, VS)
ALONG = 15.0 * np.arange(10)
OFFSETS = np.r_[-2400:0:200, 200:2401:200]


def rays():
    """Each ray's angle, its group velocity and the angle of its motion, from the eigenvectors of the wave equation."""
    c33, c55, c11 = VP**2, VS**2, VP**2 * (1 + 2 * EPSILON)
    coupling = np.sqrt((c33 - c55) * (c33 * (1 + 2 * DELTA) - c55))
    phase = np.linspace(0, np.pi / 2, 2000)
    s, c = np.sin(phase), np.cos(phase)
    matrix = [[c11 * s**2 + c55 * c**2, coupling * s * c], [coupling * s * c, c55 * s**2 + c33 * c**2]]
    squares, vectors = np.linalg.eigh(np.moveaxis(matrix, 2, 0))
    speed = np.sqrt(squares[:, 1])
    rate = np.gradient(speed, phase)
    return phase + np.arctan(rate / speed), np.hypot(speed, rate), np.arctan2(*np.abs(vectors[:, :, 1]).T)


RAY, GROUP, MOTION = rays()


def arrivals(offsets=OFFSETS, *, noise=0.0, seed=0, statics=lambda x: 0 * x, tilt=0.0):
    """In a uniform shale. `noise` of 1 is 0.03 ms and 0.5° at each station. The hole may `tilt` towards the east."""
    random = np.random.default_rng(seed)
    source, along = (each.ravel() for each in np.meshgrid(offsets, ALONG, indexing="ij"))
    depth, east = 1200 + along * np.cos(tilt), along * np.sin(tilt) - source
    ray = np.arctan2(np.abs(east), depth)
    time = np.hypot(east, depth) / np.interp(ray, RAY, GROUP) + statics(source)
    shot = np.repeat(np.arange(len(offsets)), len(ALONG))
    time += noise * (random.normal(0, 3e-5, len(time)) + random.normal(0, 1e-3, len(offsets))[shot])
    angle = np.interp(ray, RAY, MOTION) + noise * random.normal(0, np.radians(0.5), len(time))
    columns = {"record": shot, "gather": shot, "shot": 0 * shot, "depth": depth, "measured_depth": 1200 + along}
    return Table(
        columns | {"offset": np.abs(east), "azimuth": np.where(east > 0, 90, 270), "time": time, "angle": angle}
    )


def estimates(table, ending=""):
    return np.array([table[name + ending][0] for name in NAMES])


def assert_true(table, tolerance=0.006):
    assert table["vp"] == pytest.approx([VP], rel=0.002)
    np.testing.assert_allclose(estimates(table)[1:], TRUTH[1:], atol=tolerance)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("overburden", ["auto", "any"])
@pytest.mark.parametrize("tilt", [0.0, 0.4])
def test_exact_arrivals_give_the_rock(overburden, tilt):
    table = anisotropy(arrivals(tilt=tilt), AnisotropySettings(overburden=overburden), velocities=ROCK).table
    assert_true(table)
    assert table["used_offsets"] == (overburden == "auto")


@pytest.mark.parametrize("statics", [lambda x: 2e-5 * x, lambda x: 8e-9 * x**2, lambda x: 0.02 * np.sin(x / 500 + 1)])
def test_an_overburden_that_is_not_flat_does_no_harm(statics):
    assert_true(anisotropy(arrivals(statics=statics), velocities=ROCK).table)


def test_waves_on_a_turning_tool_give_their_times_and_angles():
    truth, times = arrivals([1500]), 0.002 * np.arange(450)
    wave, turn = Ricker(30).at(times - truth["time"][:, None]), np.arange(10)[:, None]
    down, across = (part(truth["angle"])[:, None] * wave for part in (np.cos, np.sin))
    parts = {"z": down, "h1": across * np.cos(turn), "h2": across * np.sin(turn)}
    gather = Gather.of(parts, Stations.in_well(truth["depth"], offset=1500), 0.002)
    rough = truth["time"] - 0.02 + np.random.default_rng(0).normal(0, 0.001, 10)
    found = direct_arrivals(gather, picks=rough)
    np.testing.assert_allclose(found["angle"], truth["angle"], atol=1e-4)
    assert np.ptp(found["time"] - truth["time"]) < 2e-5
    with pytest.raises(DataError, match="needs `z` with `r`"):
        direct_arrivals(replace(gather, components={"z": gather["z"]}))


@pytest.mark.parametrize("overburden", ["auto", "any"])
def test_the_uncertainties_cover_the_truth_about_as_often_as_they_claim(overburden):
    """The config's vs is wrong by as much as they allow for, and so, for `auto`, is the flatness of the overburden."""
    errors = []
    quantiles = norm.ppf((np.arange(10) + 0.5) / 10)
    for seed in range(10):
        wrong_vs, bowed = 0.05 * quantiles[seed], 1e-6 * quantiles[3 * seed % 10]
        table = anisotropy(
            arrivals(noise=1, seed=seed, statics=lambda x, bowed=bowed: bowed * np.abs(x)),
            AnisotropySettings(overburden=overburden),
            velocities=VelocityModel.of(0, VP, VS * (1 + wrong_vs)),
        ).table
        errors.append(np.abs(estimates(table) - TRUTH) / estimates(table, "_uncertainty"))
    assert 0.5 < np.mean(np.array(errors) < 1) < 0.9
    assert np.mean(np.array(errors) < 2) > 0.85


@pytest.mark.parametrize(
    ("offsets", "empty", "words"),
    [
        (np.arange(100, 1000, 50), ["epsilon"], "too few angles"),
        (np.arange(50, 350, 50), ["epsilon", "delta"], "too few angles"),
        (np.arange(2000, 3000, 100), NAMES, "no steep rays"),
        ([300, 2000], NAMES, "fewer than 6 shots"),
    ],
)
def test_what_the_shots_cannot_settle_is_left_empty(offsets, empty, words):
    with pytest.warns(VspsepWarning, match=words):
        table = anisotropy(arrivals(offsets, noise=0.2), velocities=ROCK).table
    assert [name for name in NAMES if np.isnan(table[name][0])] == list(empty)
    assert words in table["reason"][0]


def test_windows_stop_at_the_breaks_of_the_velocities_and_a_missing_vs_is_named():
    layered = VelocityModel.of([0, 1270], [2500, 3100], VS)
    assert anisotropy(arrivals(), velocities=layered).table["top"].tolist() == [1200, 1275]
    with pytest.warns(VspsepWarning, match="half of `vp`"):
        assert_true(anisotropy(arrivals()).table)
