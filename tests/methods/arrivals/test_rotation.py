from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import offset_survey
from tests.methods.arrivals.wavelets import causal_pulses
from tests.pulses import degrees_apart, pulses, straight_rays
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.arrivals.rotation import rotate, vote
from vspsep_cli.methods.arrivals.settings import RotateSettings
from vspsep_cli.methods.arrivals.tool_azimuths import ListedAzimuths, VotedAzimuths, consensus
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Traces

DEPTHS = 300 + 15.0 * np.arange(24)
TOOL = np.random.default_rng(0).uniform(0, 360, len(DEPTHS))
RAY_FRAME = RotateSettings(ray_frame=True)


def changed(gather, **samples):
    return gather.with_components(
        gather.components | {Component(name): Traces.of(new) for name, new in samples.items()}
    )


@pytest.mark.filterwarnings("ignore:.*main lobe")  # a source that pulls cannot be told from z stored upward
@pytest.mark.parametrize("source_depth", [0, 450, 900])
@pytest.mark.parametrize("scale", [1e-20, -1e20])
def test_r_points_away_from_a_source_above_beside_or_below(source_depth, scale):
    gather, r = straight_rays(DEPTHS, 500, TOOL, source_depth=source_depth)
    gather = gather.map(lambda traces: traces.with_samples(scale * traces.samples))
    result = rotate(gather)
    assert decibels(result.rotated["r"].samples, scale * r) > 100
    assert np.abs(result.rotated["t"].samples).max() < 1e-5 * abs(scale)
    assert result.rotated["z"] is gather["z"]
    assert degrees_apart(result.angles["tool_azimuth"], TOOL).max() < 1e-3


def test_t_is_clockwise_from_r():
    gather, _ = straight_rays(DEPTHS, 500, np.full(len(DEPTHS), 70))
    late = pulses(np.full(len(DEPTHS), 0.7))
    assert decibels(rotate(changed(gather, h2=late)).rotated["t"].samples, late) > 100


def test_the_sign_holds_through_head_waves_and_wide_angle_reflections():
    shot = offset_survey(4, offsets=(1000.0,), first=200.0, tool="spinning", noise=0.05).shot
    assert degrees_apart(rotate(shot.recorded).angles["tool_azimuth"], shot.tool_azimuths).max() < 5


def test_pressure_settles_the_sign_of_a_rising_wave_at_a_lone_station():
    gather, r = straight_rays([300.0], 500, [20], source_depth=700)
    gather = replace(gather, stations=replace(gather.stations, source_depth=np.zeros(1)))
    pressure = 1e6 * pulses([np.hypot(400, 500) / 3000])
    assert decibels(rotate(gather).rotated["r"].samples, -r) > 60
    assert decibels(rotate(changed(gather, hydrophone=pressure)).rotated["r"].samples, r) > 60


@pytest.mark.parametrize("source_depth", [0, 450])
def test_the_ray_frame_puts_p_along_the_ray_and_s_normal_to_it(source_depth):
    gather, _ = straight_rays(DEPTHS, 500, TOOL, source_depth=source_depth)
    distance = np.hypot(500, DEPTHS - source_depth)
    for result in (rotate(gather, RAY_FRAME), rotate(rotate(gather).rotated, RAY_FRAME)):
        assert decibels(result.rotated["along-ray"].samples, pulses(distance / 3000)) > 60
        assert decibels(result.rotated["normal-to-ray"].samples, 2 * pulses(distance / 1700)) > 60
        expected = np.degrees(np.arctan2(500, DEPTHS - source_depth))
        np.testing.assert_allclose(result.angles["ray_angle"], expected, atol=0.01)


@pytest.mark.parametrize("at", ["onset", "peak"])
def test_either_kind_of_pick_gives_the_same_window(at):
    gather, _ = straight_rays(DEPTHS, 500, TOOL, noisy=0.05)
    with_picks = rotate(gather, picks=first_breaks(gather, at))
    np.testing.assert_allclose(with_picks.angles["rotation"], rotate(gather).angles["rotation"], atol=1e-3)


def test_a_dead_horizontal_kills_its_partner_and_spares_z():
    gather, r = straight_rays(DEPTHS, 500, TOOL)
    alive = np.arange(len(DEPTHS)) != 3
    with pytest.warns(VspsepWarning, match="kills 1 station"):
        result = rotate(changed(gather, h2=gather["h2"].samples * alive[:, None]))
    assert decibels(result.rotated["r"].samples, r * alive[:, None]) > 100
    assert result.rotated["z"].live.all()
    assert np.array_equal(np.isfinite(result.angles["rotation"]), alive)


def test_a_hodogram_of_noise_is_reported():
    with pytest.warns(VspsepWarning, match="no clear direction"):
        rotate(straight_rays(DEPTHS, 1, TOOL, noisy=0.05)[0])


def walkaway(tools):
    offsets = [2, 300, 400, 500, 600]
    return [
        straight_rays(DEPTHS, offset, tool, azimuth=50 * record, record=record, noisy=0.03)
        for record, (offset, tool) in enumerate(zip(offsets, tools, strict=True))
    ]


def test_far_shots_orient_a_near_one_although_one_of_them_is_wrong():
    shots = walkaway([TOOL, TOOL, TOOL + 60, TOOL, TOOL])
    voted = VotedAzimuths.of(vote(gather) for gather, _ in shots)
    near, r = shots[0]
    result = rotate(near, tool_azimuths=voted)
    alone = rotate(shots[-1][0])
    voted_error, lone_error = (degrees_apart(each.angles["tool_azimuth"], TOOL).mean() for each in (result, alone))
    assert voted_error < 0.7 * lone_error
    assert decibels(result.rotated["r"].samples, r) > 15


def test_a_tool_that_moved_between_shots_is_reported():
    with pytest.warns(VspsepWarning, match="disagree"):
        VotedAzimuths.of(vote(gather) for gather, _ in walkaway([TOOL + 40 * turn for turn in range(5)]))


def test_a_vote_for_the_wrong_end_still_counts_for_the_axis():
    azimuth, support = consensus(np.array([358.0, 1, 181]), np.ones(3))
    assert degrees_apart(azimuth, 0) < 0.01
    assert support == pytest.approx(2 / 3, abs=0.01)


def test_a_listed_azimuth_goes_by_record_and_else_by_the_rows_that_agree_at_its_depth():
    listed = ListedAzimuths(np.array([1.0, 2, 1, 2]), np.array([300.0, 300, 315, 315]), np.array([10.0, 12, 10, 100]))
    first, other = (straight_rays(DEPTHS[:3], 500, TOOL[:3], record=record)[0] for record in (1, 9))
    np.testing.assert_allclose(listed.at(first.stations), [10, 10, np.nan])
    np.testing.assert_allclose(listed.at(other.stations), [11, np.nan, np.nan])
    with pytest.raises(DataError, match="no tool azimuth for record 1 at depth 330 m"):
        rotate(first, tool_azimuths=listed)


@pytest.mark.parametrize("levels", [[0, 9, 17], list(range(8, 16))])
def test_levels_with_a_reversed_z_are_named_and_keep_their_azimuth(levels):
    gather, r = straight_rays(DEPTHS, 250, TOOL)
    z = gather["z"].samples.copy()
    z[levels] *= -1
    with pytest.warns(VspsepWarning, match=f"reversed polarity against the other levels at {DEPTHS[levels[0]]:g}, "):
        result = rotate(changed(gather, z=z))
    assert decibels(result.rotated["r"].samples, r) > 100
    assert np.array_equal(result.rotated["z"].samples, z)


def test_z_stored_upward_is_told_by_whatever_else_knows_the_sign():
    gather, _ = straight_rays(DEPTHS, 250, TOOL)
    upward, times = changed(gather, z=-gather["z"].samples), np.hypot(250, DEPTHS) / 3000
    impulsive = changed(gather, z=-causal_pulses(times), h1=causal_pulses(times), h2=causal_pulses(times))
    for wrong, known, cause in [
        (upward, ListedAzimuths(np.ones(len(DEPTHS)), DEPTHS, TOOL), "across their rays"),
        (changed(upward, hydrophone=pulses(times)), None, "hydrophone"),
        (impulsive, None, "first motion"),
        (upward, None, "main lobe"),
    ]:
        with pytest.warns(VspsepWarning, match=cause):
            rotate(wrong, tool_azimuths=known)
        right = rotate(wrong.negated([Component.Z]), tool_azimuths=known)
        assert not any(each.warning for each in right.diagnostics)


def test_a_reversed_r_is_not_turned_to_the_ray_in_silence():
    with pytest.warns(VspsepWarning, match="polarity"):
        rotate(rotate(straight_rays(DEPTHS, 250, TOOL)[0]).rotated.negated([Component.R]), RAY_FRAME)


def test_a_reversed_h2_is_told_by_shots_from_several_sides():
    with pytest.warns(VspsepWarning, match="anticlockwise"):
        VotedAzimuths.of(vote(gather.negated([Component.H2])) for gather, _ in walkaway([TOOL] * 5))
