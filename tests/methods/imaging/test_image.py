"""Beds come out at their depths, with their coefficients and the wavelet's phase."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import vspsep_cli
from tests.reflections import INTERVAL, UNIFORM, VP, WAVELET, shot, stations, walkaway, with_history
from vspsep_cli.earth.traveltimes_in_grids import VelocitySection
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, SettingsError, VspsepWarning
from vspsep_cli.methods.imaging.acquisition import SourceWeights
from vspsep_cli.methods.imaging.checks import Imaged
from vspsep_cli.methods.imaging.image import image_survey
from vspsep_cli.methods.imaging.media import Sections
from vspsep_cli.methods.imaging.settings import ImageSettings
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import Processing

GRID = {"azimuth": 90, "distance": (-100, 100, 20), "depth": (650, 950, 2)}
METHODS = pytest.mark.parametrize("method", ["kirchhoff", "vsp-cdp"])


@pytest.fixture(autouse=True)
def silence():
    with warnings.catch_warnings():
        warnings.simplefilter("error", VspsepWarning)
        yield


def images(gathers, velocities=UNIFORM, config=None, by_offset=False, jobs=1, **settings):
    survey = vspsep_cli.open_survey(*gathers, config=config, jobs=jobs)
    return image_survey(survey, ImageSettings(**GRID | settings), velocities=velocities, by_offset=by_offset)


def peaks(samples, vertical):
    """Where each trace's largest sample lies, between samples, and its size."""
    at = np.abs(samples).argmax(axis=-1, keepdims=True)
    before, peak, after = (np.take_along_axis(samples, at + step, -1)[..., 0] for step in (-1, 0, 1))
    return vertical[at[..., 0]] + np.diff(vertical[:2]) * (before - after) / (2 * (before - 2 * peak + after)), peak


def assert_bed(image, depths=800, size=0.1, within=0.6, share=0.08, columns=slice(None)):
    """A phase error of 10° would move the peak by 1 m."""
    found, sizes = peaks(image.samples[:, columns], image.grid.vertical)
    assert np.abs(found - depths).max() < within
    np.testing.assert_allclose(sizes, size, rtol=share)


@METHODS
@pytest.mark.parametrize("component", ["p", "z", "strain-rate", "strain"])
def test_every_sensor_in_a_leaning_well_gives_the_coefficient(method, component):
    assert_bed(images(walkaway(component=component, lean=(0.2, 0)), method=method).image)


def test_a_fixed_tool_lies_along_the_hole():
    gathers = walkaway(component="along-hole", lean=(0.8, 0))
    assert_bed(
        images(gathers, config={"geometry": {"tool": "fixed", "well": {"x": 0, "y": 0}}}, distance=(100, 300, 20)).image
    )


@pytest.mark.parametrize("dip", [-12, 24])
def test_a_dipping_bed_keeps_its_place_and_strength_and_sets_the_aperture(dip):
    result = images(walkaway(51, 1800, beds=[(800, dip, -0.05)], samples=650), distance=(-200, 200, 20))
    middle = slice(7, 11)  # further down dip, the steeper bed sends its reflections past the well
    depths = 800 + np.tan(np.radians(dip)) * result.image.grid.distances[middle]
    assert_bed(result.image, depths, -0.05, within=1.2, share=0.1, columns=middle)
    assert result.found(Imaged)[0].max_dip == pytest.approx(max(abs(dip) + 5, 20), abs=4)


def test_a_narrow_aperture_fades_a_steep_bed():
    image = images(walkaway(51, 1800, beds=[(800, 24, 0.1)], samples=650), max_dip=0).image
    assert np.abs(image.section[5]).max() < 0.03


@METHODS
def test_one_offset_shot_keeps_its_phase_though_it_spans_less_than_a_fresnel_zone(method):
    image = images([shot((500, 0), levels=31)], method=method, distance=(0, 300, 20)).image
    assert_bed(image, within=1, share=0.1, columns=slice(7, 10))


@METHODS
def test_sources_and_receivers_beside_the_section_stay_where_they_are(method):
    assert_bed(
        images(
            walkaway(north=250, lean=(0, -0.2)), method=method, config={"geometry": {"well": {"x": 0, "y": 0}}}
        ).image
    )


def test_gaps_dead_traces_and_a_late_start_leave_the_amplitudes():
    gathers = [gather for number, gather in enumerate(walkaway(61)) if number % 2 or number > 30]
    gathers = [each.map(lambda traces: traces.with_live(np.arange(12) % 3 > 0)) for each in gathers]
    gathers = [replace(each.map(lambda t: t.with_samples(t.samples[:, 50:])), start=50 * INTERVAL) for each in gathers]
    gathers[3] = gathers[3].map(lambda traces: traces.with_live(np.zeros(12, bool)))
    assert_bed(images(gathers).image)


def test_sparse_shots_are_not_aliased_into_false_beds(monkeypatch):
    def false_energy():
        image = images(walkaway(13, levels=1), max_dip=60, distance=(-300, 300, 20), depth=(400, 950, 2)).image
        return np.sum(image.section[:, image.grid.vertical < 740] ** 2)

    filtered = false_energy()
    monkeypatch.setattr(
        SourceWeights, "at", lambda *given, real=SourceWeights.at: (real(*given)[0], np.full(len(given[1]), 1e-3))
    )
    assert filtered < 0.25 * false_energy()


@METHODS
def test_converted_waves(method):
    def converted(x):
        places, traces = stations((x, 0)), []
        for depth in places.depth:
            heights, speeds = np.array([800, 800 - depth]), np.array([VP, 1400])
            p = brentq(lambda p, h=heights, v=speeds: h @ np.tan(np.arcsin(p * v)) - abs(x), 0, 0.9999 / VP)
            time = heights @ (1 / speeds / np.sqrt(1 - (p * speeds) ** 2))
            traces.append(WAVELET.at(INTERVAL * np.arange(600) - time))
        return Gather.of({"s": traces}, places, INTERVAL)

    gathers = [converted(x) for x in np.linspace(-900, 900, 37)]
    image = images(gathers, method=method, distance=(-60, 60, 20)).image
    found, sizes = peaks(image.section, image.grid.vertical)
    assert image.mode == "s"
    assert np.abs(found - 800).max() < 0.8
    assert (sizes > 0).all()
    with pytest.raises(SettingsError, match="needs `vs`"):
        images(gathers, VelocityModel.of(0, VP))


@pytest.mark.parametrize("component", ["p", "z"])
def test_deconvolved_traces_give_the_coefficient_whatever_the_source(component):
    gathers = []
    for up in walkaway(component=component):
        places = up.stations
        direct = np.hypot(places.offset, places.depth)
        recorded = (-places.depth / direct if component == "z" else 1) / direct
        gathers.append(up.map(lambda traces, by=recorded: traces.with_samples(traces.samples / by[:, None])))
    assert_bed(images(with_history(gathers, Processing("deconvolve"))).image)


def test_anisotropy_is_honoured():
    """Elliptical anisotropy is uniform rock stretched sideways."""
    stretch = np.sqrt(1.3)
    gathers = [
        replace(each, stations=replace(each.stations, source_x=stretch * each.stations.source_x)) for each in walkaway()
    ]
    # The same energy then spreads over more ground, so these amplitudes are those of a stronger bed.
    assert_bed(images(gathers, VelocityModel.of(0, VP, 1400, epsilon=0.15, delta=0.15)).image, size=0.1 * stretch**2)
    isotropic = images(gathers, distance=(-200, 200, 20)).image
    assert np.abs(peaks(isotropic.section, isotropic.grid.vertical)[0] - 800).max() > 5


@METHODS
def test_a_velocity_grid_serves_as_layers_do(method):
    def grid(reach):
        return Sections(VelocitySection.of(np.array([-reach, reach]), np.array([0, 1000]), np.full((2, 2), VP)))

    assert_bed(images(walkaway(21, levels=4), grid(1100), method=method, depth=(700, 900, 4)).image, share=0.1)
    with pytest.warns(VspsepWarning, match="covers distances of -300 to 300 m, and the rays need -100 to 500 m"):
        images([shot((500, 0), levels=2)], grid(300), method=method, depth=(700, 900, 4))
    with pytest.raises(SettingsError, match="azimuth"):
        images(walkaway(3), grid(1100), method=method, azimuth=None)


def test_two_way_time():
    assert_bed(images(walkaway(), depth=None, time=(0.5, 0.8, 0.002)).image, 1600 / VP, within=5e-4)
    grid = images(walkaway(), domain="time").image.grid
    assert grid.in_time
    np.testing.assert_allclose(grid.vertical[[0, -1]], 2 * np.array([650, 950]) / VP, atol=0.003)


def test_gathers_are_flat_only_with_the_right_velocities():
    def moveout(speed):
        result = images(
            walkaway(41),
            VelocityModel.of(0, speed),
            by_offset=True,
            offset=(200, 800, 300),
            method="vsp-cdp",
            distance=(-200, 200, 20),
        )
        depths, _ = peaks(result.gathers.section[[12, 15, 19], [0, 1, 2]], result.gathers.grid.vertical)
        return depths[-1] - depths[0]

    assert abs(moveout(VP)) < 0.5
    assert moveout(1.05 * VP) > 5


@METHODS
def test_the_default_grid_holds_what_is_illuminated(method):
    gathers = [shot((0.6 * offset, -0.8 * offset), number) for number, offset in enumerate(range(100, 1000, 50))]
    result = images(gathers, method=method, azimuth=None, distance=None, depth=None)
    grid, lit = result.image.grid, result.illumination.section
    assert grid.azimuth == pytest.approx(143.1, abs=0.1)
    assert -100 < grid.distances[0] < 0
    assert 400 < grid.distances[-1] < 600
    assert 245 <= grid.vertical[0] <= 250
    assert 1450 < grid.vertical[-1] < 1560
    assert (lit.min(), lit.max()) == (0, 1)
    assert lit[-1, grid.vertical < 500].max() < 0.05
    assert_bed(result.image, within=1, share=0.1, columns=(grid.distances > 120) & (grid.distances < 200))


@METHODS
def test_sources_over_an_area_make_a_volume(method):
    line = np.linspace(-1000, 1000, 17)
    beds = [(800, 8 * (method == "kirchhoff"), 0.1)]
    gathers = [shot((x, y), levels=2, beds=beds) for x in line for y in line]
    image = images(gathers, method=method, distance=(-60, 60, 30), crossline=(-40, 40, 40), azimuth=90).image
    assert image.samples.shape == (3, 5, 151)
    assert_bed(image, 800 + np.tan(np.radians(beds[0][1])) * image.grid.distances, within=1, share=0.15)
    assert images(gathers[::7], method=method, azimuth=None).image.grid.is_volume


def test_the_image_does_not_depend_on_the_jobs():
    one, many = (images(walkaway(11), jobs=jobs, distance=(-300, 300, 4)).image.samples for jobs in (1, 7))
    np.testing.assert_array_equal(one, many)


@pytest.mark.parametrize("scale", [1e-15, 1e18])
def test_any_size_of_amplitude(scale):
    assert_bed(images(walkaway(beds=[(800, 0, scale)])).image, size=scale)


def test_what_cannot_be_imaged_is_refused():
    raw = walkaway(5, 300, direct=1.0, component="z")
    nowhere = [replace(each, stations=replace(each.stations, source_x=np.full(12, np.nan))) for each in walkaway(3)]
    horizontal = [Gather.of({"r": each["z"].samples}, each.stations, INTERVAL) for each in raw]
    for gathers, settings, words in (
        (raw, {}, "vspsep separate"),
        (horizontal, {}, "only r"),
        (with_history(walkaway(3), Processing("separate", ("--down",))), {}, "downgoing waves of `vspsep separate`"),
        (nowhere, {}, "geometry.source"),
        (walkaway(3), {"component": "s"}, "no s component"),
        (walkaway(3), {"depth": (5000, 6000, 4)}, "depth"),
        (walkaway(3), {"distance": (9000, 9100, 20)}, "no trace reaches"),
    ):
        with pytest.raises(DataError, match=words):
            images(gathers, **settings)
    with pytest.raises(SettingsError, match="cover an area"):
        images(walkaway(9), crossline=(-50, 50, 25))


def test_what_may_be_wrong_is_warned_of():
    for gathers, settings, words in (
        (walkaway(5, 300, direct=1.0, levels=1), {}, "seems to be downgoing"),
        (with_history(walkaway(5, 300, direct=1.0), Processing("separate", ("--up",))), {}, "seems to be downgoing"),
        (walkaway(9), {"depth": (650, 950, 20)}, "aliases the wavelet"),
        (walkaway(9), {"azimuth": 0}, "azimuth=90"),
    ):
        with pytest.warns(VspsepWarning, match=words):
            images(gathers, **settings)


def test_one_shot_needs_only_its_offset():
    gather, unknown = shot((500, 0), levels=31), np.full(31, np.nan)
    bare = replace(gather, stations=replace(gather.stations, x=unknown, y=unknown, source_x=unknown, source_y=unknown))
    assert_bed(images([bare], method="vsp-cdp", azimuth=None, distance=(140, 180, 20)).image)
