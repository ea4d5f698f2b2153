"""Deviated wells, fibres and absorption, against closed forms in a whole space."""

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import curved_well, modelled
from tests.methods.modelling.test_synthetics import (
    CLOCK,
    DENSITY,
    PEAK,
    ROCK,
    SEA,
    VP,
    VS,
    filtered,
    four_fields,
    whole_space,
)
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.survey.config.geometry import Position
from vspsep_cli.survey.config.troubles import Troubles

WELL = curved_well(90.0)
SOURCE = np.array([-120.0, 90.0, 300.0])
DEVIATED = {"trajectory": WELL, "sources": [Position(*SOURCE[:2])], "free_surface": False, **CLOCK}
LEVELS = [100, 500, 800, 1160, 1175]  # the last two at one vertical depth


def velocity_at(points):
    """(point, east north or down, time) from an explosion at `SOURCE`."""
    away = points - SOURCE
    distance = np.linalg.norm(away, axis=1)
    return (away / distance[:, None])[..., None] * np.array([whole_space("explosion", r, 0)[0] for r in distance])[
        :, None
    ]


def points_at(measured_depth):
    return np.column_stack(WELL.at(measured_depth)[:3])


@pytest.mark.parametrize("kind", ["explosion", "vertical-force"])
def test_each_level_of_a_deviated_well_has_its_own_offset(kind):
    sources = [Position(*SOURCE[:2]), Position(300, 0)]
    survey = modelled(ROCK, kind, 300, LEVELS, [0], PEAK, **DEVIATED | {"sources": sources})
    for shot, source in zip(survey.shots, sources, strict=True):
        east, north, depth = points_at(LEVELS).T
        offsets = np.hypot(east - source.x, north - source.y)
        np.testing.assert_allclose(shot.total.stations.offset, offsets)
        truth = [whole_space(kind, offset, z - 300) for offset, z in zip(offsets, depth, strict=True)]
        assert decibels(four_fields(shot), np.array(truth)) > 55


def test_a_fixed_tool_lies_along_the_hole_and_rolls_clockwise_from_its_high_side():
    shot = modelled(ROCK, "explosion", 300, LEVELS[1:], [0], PEAK, fixed_tool=True, tool="clamped", **DEVIATED).shot
    along, roll = shot.total.stations.tool_axis, np.radians(shot.tool_azimuths)[:, None]
    high = along * along[:, 2:] - [0, 0, 1]
    high /= np.linalg.norm(high, axis=1, keepdims=True)
    # East, north and down are left-handed, so clockwise about the axis is this order of the product.
    h1 = np.cos(roll) * high + np.sin(roll) * np.cross(high, along)
    for name, axis in {"z": along, "h1": h1, "h2": np.cross(h1, along)}.items():
        truth = np.einsum("lc,lct->lt", axis, velocity_at(points_at(LEVELS[1:])))
        assert decibels(shot.recorded[name].samples, truth) > 55


def test_a_source_follows_the_tool_with_a_record_for_each_setting():
    layout = {"trajectory": WELL, "follows_tool": True, "tool_levels": 2, "free_surface": False, "repeats": 2, **CLOCK}
    first, second = modelled(ROCK, "explosion", 10, [600, 620, 700, 720], [30], PEAK, **layout).shots
    stations = first.total.stations
    assert [*stations.record, *second.total.stations.record] == [1, 1, 2, 2, 3, 3, 4, 4]
    np.testing.assert_allclose(stations.source_x, np.repeat(stations.x.reshape(2, 2).mean(axis=1), 2) - 30)
    truth = [
        whole_space("explosion", offset, z - 10) for offset, z in zip(stations.offset, stations.depth, strict=True)
    ]
    assert decibels(four_fields(first), np.array(truth)) > 55


def test_a_fibre_gives_the_stretch_of_its_gauge():
    channels, sensors = np.array([500.0, 505, 900, 1200]), ("strain-rate", "strain")
    total = modelled(
        ROCK, "explosion", 300, channels, [0], PEAK, components=sensors, gauge_length=10, **DEVIATED
    ).shot.total
    near, far = points_at(channels - 5), points_at(channels + 5)
    truth = np.einsum("lc,lct->lt", (far - near) / 10, velocity_at(far) - velocity_at(near)) / 10
    assert decibels(total["strain-rate"].samples, truth) > 45
    assert decibels(np.gradient(total["strain"].samples, 0.002, axis=1), truth) > 28  # a two-point derivative's limit


def test_a_gauge_across_a_boundary_holds_the_mean_of_each_part():
    """Differencing the upgoing velocity would count its jump at the boundary as strain."""
    earth = VelocityModel.of([0, 402], [VP, 3200], [VS, 1800], DENSITY)
    layout = {"components": ("strain-rate",), "free_surface": False, **CLOCK}
    long = modelled(earth, "vertical-force", 0, [400], [0], PEAK, gauge_length=12, **layout).shot
    short = modelled(earth, "vertical-force", 0, [396, 400, 404], [0], PEAK, gauge_length=4, **layout).shot
    assert not short.up["strain-rate"].samples[2].any()
    for part in ("up", "down", "total"):
        pieces = getattr(short, part)["strain-rate"].samples
        assert decibels(getattr(long, part)["strain-rate"].samples[0], pieces.mean(axis=0)) > 60


@pytest.mark.parametrize(("kind", "component", "speed"), [("explosion", "p", VP), ("horizontal-force", "s", VS)])
def test_absorbing_rock_has_a_constant_q(kind, component, speed):
    earth = VelocityModel.of(0, VP, VS, DENSITY, q=20)
    shot = modelled(earth, kind, 100, [500], [0], PEAK, free_surface=False, reference_frequency=40, **CLOCK).shot

    def response(s):
        """Between two waves of constant Q, 1/Q is the tangent of the modulus's phase; its speed at 40 Hz is given."""
        phase = np.arctan(1 / 20)
        slowness = (np.abs(s) / (80 * np.pi)) ** (-phase / np.pi) * (1 - 1j * np.tan(phase / 2)) / speed
        wave = np.exp(-s * 400 * slowness) / 400
        return wave if component == "p" else wave * (VP / VS) ** 2 * (1 + 1 / (s * 400 * slowness))

    assert decibels(getattr(shot, component)[component].samples[0], filtered(response)) > 55


def test_reciprocity_holds_across_layers_of_different_q():
    earth = VelocityModel.of([0, 150, 300], [1900, 2600, 2200], [900, 1400, 1100], 2200, q=[25, 100, 25])
    there, back = (
        modelled(earth, "horizontal-force", a, [b], [200], PEAK, **CLOCK).shot for a, b in ((20, 400), (400, 20))
    )
    assert decibels(there.total["r"].samples / 1900**2, back.total["r"].samples / 2200**2) > 55


def test_troubles_spoil_the_recording_alone():
    shot = modelled(ROCK, "explosion", 10, [200, 300], [100], PEAK, troubles=Troubles(spikes=0.5), **CLOCK).shot
    assert np.count_nonzero(shot.recorded["z"].samples - shot.total["z"].samples) == 1
    assert decibels((shot.up + shot.down)["z"].samples, shot.total["z"].samples) > 60


@pytest.mark.parametrize(
    ("earth", "kind", "changes", "cause"),
    [
        (VelocityModel.of(0, VP, VS, epsilon=0.1), "explosion", {}, "only isotropic"),
        (ROCK, "horizontal-force", {"trajectory": WELL}, "needs a vertical one"),
        (ROCK, "explosion", {"follows_tool": True}, "needs `geometry.trajectory`"),
        (SEA, "airgun", {"follows_tool": True, "trajectory": WELL, "bubble": 0.2}, "with a `bubble`"),
        (ROCK, "explosion", {"trajectory": WELL, "fixed_tool": True, "components": ("z",)}, "needs both"),
        (ROCK, "explosion", {"components": ("strain",)}, "gauge_length"),
        (ROCK, "explosion", {"samples": 10**6}, "`samples` is 1000000, over the limit of 100000"),
        (ROCK, "explosion", {"repeats": 10**9}, "`repeats` is 1e.09, over the limit"),
        (ROCK, "explosion", {"sources": [Position(4e5, 6e6)]}, "offset from the well head.*over the limit"),
        (ROCK, "explosion", {"start": 1e6}, "between `start` and `delay`.*over the limit"),
        (VelocityModel.of(0, 60, 10), "explosion", {"samples": 10**5, "trajectory": WELL}, "it needs.*over the limit"),
    ],
)
def test_refusals(earth, kind, changes, cause):
    with pytest.raises(SettingsError, match=cause):
        modelled(earth, kind, 5, np.arange(200, 900), [0], PEAK, **CLOCK | changes)
