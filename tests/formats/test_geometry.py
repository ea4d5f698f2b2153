"""Depths, positions, components, gathers and stations, from headers as contractors fill them."""

import re

import numpy as np
import pytest
import yaml

from tests.files import as_segy, joined, to_ibm
from tests.small import DEPTHS, WELL, assert_same_gather, opened, shot, shots
from vspsep_cli.errors import DataError, SettingsError, VspsepWarning
from vspsep_cli.formats.recordings.first_breaks import header_picks
from vspsep_cli.formats.units import FOOT

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("error")]
DEPTH = np.repeat(DEPTHS, 2)
LEVEL = np.repeat(np.arange(16), 2)
NO_POSITIONS = dict.fromkeys((73, 77, 81, 85), 0)


@pytest.mark.parametrize(
    ("headers", "sections"),
    [
        ({41: 100 * DEPTH}, {}),
        ({41: 100 * (700 - DEPTH), 45: 70_000}, {}),
        ({41: 100 * (700 - DEPTH), 45: 65_000, 53: 70_000}, {}),
        ({41: 100 * (350 - DEPTH), 53: 1}, {"geometry": {"datum": 350}}),
        ({41: -DEPTH * np.where(LEVEL % 2, 100, 1000), 69: np.where(LEVEL % 2, -100, -1000)}, {}),
        ({69: 0}, {"headers": {"depth": {"byte": 41, "scale": 0.01}}}),
        ({41: 0, 181: 100 * DEPTH, 45: 70_000}, {"headers": {"depth": {"byte": 181}}}),
        ({41: 0, 181: DEPTH.astype("f4").view("i4")}, {"headers": {"depth": {"byte": 181, "type": "float32"}}}),
        ({41: 0, 197: to_ibm(DEPTH)}, {"headers": {"depth": {"byte": 197, "type": "ibm"}}}),
        ({29: [12 + 16384, 17] * 16}, {}),
        ({41: 0}, {"geometry": {"depths": {"first": 304.8, "step": 7.62}}}),
        ({41: LEVEL + 1, 45: -9}, {"geometry": {"depths": DEPTHS.tolist()}}),
        ({29: 1, 25: [1, 2] * 16}, {"headers": {"component": {"byte": 25, "z": 1, "r": [2, 3]}}}),
        ({29: [2, 3] * 16}, {"headers": {"component": {"byte": 29, "z": 2, "r": 3}}}),
        ({29: 1}, {"headers": {"component": {"order": ["z", "r"]}}}),
        ({29: [15, 17] * 16}, {}),
        ({9: LEVEL, 73: 100 * (WELL[0] - 300) + 40 * (LEVEL % 9)}, {}),
    ],
)
@pytest.mark.parametrize("order", "><")
def test_header_spellings(headers, sections, order):
    shots().with_headers(headers).write("in.sgy", order=order)
    (gather,) = opened(**sections)
    assert_same_gather(gather, shot())


def test_feet():
    feet = {41: -DEPTH / FOOT, 69: 1, 37: 1000, 71: 1, 73: 5000, 77: 7, 81: 6000, 85: 7}
    shots().with_headers(feet).write("in.sgy", binary={3255: 2})
    stations = opened().stations
    np.testing.assert_allclose(stations.depth, DEPTHS)
    np.testing.assert_allclose(stations.offset, 304.8)


@pytest.mark.parametrize(("units", "per_degree", "scalar"), [(2, 3600, -1000), (3, 1, -10_000), (4, None, -100)])
def test_angular_coordinates(units, per_degree, scalar):
    """At 60° north, 36 arc-seconds are 558.0 m east and 1114.1 m north."""
    source, well = ((20_000, 600_000), (20_036, 600_036)) if units == 4 else per_degree * np.add([[0], [0.01]], (2, 60))
    positions = dict(zip((73, 77, 81, 85), -scalar * np.array([*source, *well]), strict=True))
    shots().with_headers(positions | {89: units, 71: scalar, 37: 0}).write("in.sgy")
    stations = opened().stations
    np.testing.assert_allclose(stations.offset, np.hypot(558.0, 1114.1), atol=0.3)
    np.testing.assert_allclose(stations.azimuth, np.degrees(np.arctan2(558.0, 1114.1)), atol=0.02)


def test_the_datum_is_the_surface_at_the_nearest_shot():
    traces = shots(2)
    surface = np.repeat([700, 720], 32)
    traces.with_headers({41: traces.headers[41] + 70_000, 45: 100 * surface, 49: 500}).write("in.sgy")
    near, far = opened()
    np.testing.assert_allclose(far.depths, DEPTHS)
    assert (near.stations.source_depth[0], far.stations.source_depth[0]) == (5, -15)


@pytest.mark.parametrize(
    ("headers", "words", "depths"),
    [
        ({41: 100 * (350 - DEPTH)}, "trace 1 of in.sgy has the negative depth.*geometry.datum", DEPTHS - 304),
        ({41: 100 * DEPTH, 53: 2500}, "negative depth", DEPTHS),
        ({41: 100 * DEPTH, 53: 100 * DEPTH}, "bytes 41 and 53", DEPTHS),
        ({41: 100 * DEPTH, 53: 99 * DEPTH}, "bytes 41 and 53", DEPTHS),
        ({41: 100 * DEPTH, 53: 110 * DEPTH}, "bytes 41 and 53", DEPTHS),
        ({69: 0}, "impossible depth", 10 * DEPTHS),
    ],
)
def test_a_refused_layout_prints_a_config_line_that_mends_it(headers, words, depths):
    shots().with_headers(headers).write("in.sgy")
    with pytest.raises(DataError, match=words) as refusal:
        opened()
    line = re.search(r"`(\w+: \{.*?\})`", str(refusal.value))[1]
    np.testing.assert_allclose(opened(**yaml.safe_load(line)).stations.depth, depths)


def test_a_standard_field_that_the_config_names_loses_its_standard_meaning():
    shots().with_headers({41: 0, 49: 100 * DEPTH}).write("in.sgy")
    stations = opened(headers={"depth": {"byte": 49}}).stations
    np.testing.assert_allclose(stations.depth, DEPTHS)
    assert not stations.source_depth.any()


@pytest.mark.parametrize(
    ("field", "stored"),
    [
        ({"byte": 181}, 100 + LEVEL),
        ({"byte": 181, "scale": 0.001}, 1000 * (100 + LEVEL)),
        ({"byte": 181, "type": "ibm"}, to_ibm(100.0 + LEVEL)),
        ({"byte": 111}, 10 * (100 + LEVEL)),
    ],
)
def test_first_breaks_in_a_header(field, stored):
    picked = (LEVEL != 3) & (np.arange(32) != 8)  # level 4 has one on `r` alone
    shots().with_headers({field["byte"]: stored * picked, 215: -10})[::-1].write("in.sgy")
    survey = opened(headers={"first_break": field})
    expected = np.where(np.arange(16) == 3, np.nan, 0.1 + 0.001 * np.arange(16))
    np.testing.assert_allclose(header_picks(survey)(survey[0]), expected)
    with pytest.raises(SettingsError, match="outside the traces"):
        header_picks(opened(headers={"first_break": field | {"scale": 1000}}))


@pytest.mark.parametrize(
    "headers", [{41: 0}, {41: [300, -500], 81: 100 * (WELL[0] + np.array([80, 160])), 37: 0}, NO_POSITIONS | {41: 0}]
)
def test_surface_geophones_are_no_levels(headers):
    well = shots().with_headers({byte: 0 for byte in NO_POSITIONS if headers.get(73) == 0})
    joined(well[:2].with_headers(headers), well).write("in.sgy")
    with pytest.warns(VspsepWarning, match="2 trace.s. were recorded at the surface"):
        (gather,) = opened()
    assert_same_gather(gather, shot())


def test_a_well_may_have_levels_from_the_surface_down():
    shots(depths=DEPTHS - DEPTHS[0]).write("in.sgy")
    assert len(opened().stations) == 16


@pytest.mark.parametrize("levels", [[5, 6], [0], [15]])
@pytest.mark.parametrize("wild", [1_200_000, 3000, 3])
def test_a_wild_offset_among_its_neighbours(levels, wild):
    shots().with_headers(NO_POSITIONS | {37: np.where(np.isin(LEVEL, levels), wild, 300)}).write("in.sgy")
    with pytest.warns(VspsepWarning, match=f"offset of {wild} m among others of about 300 m"):
        opened()
    assert len(opened(geometry={"offset": 300}, gathers={"by": "none"})) == 1


def test_a_few_offsets_that_disagree_with_their_coordinates():
    shots().with_headers({37: np.where(LEVEL == 4, 340, 308)}).write("in.sgy")
    with pytest.warns(VspsepWarning, match="300 m.*340 m.*2 of 32 traces"):
        opened()


def test_an_offset_field_that_is_finer_than_the_coordinates_wins():
    coarse = {73: 4117, 77: 64_000, 81: 4120, 85: 64_000, 71: 100}
    shots().with_headers(coarse | {37: 342}).write("in.sgy")
    assert (opened().stations.offset == 342).all()
    shots(2).with_headers(coarse | {37: np.repeat([280, 342], 32)}).write("in.sgy")
    with pytest.warns(VspsepWarning, match="rounded to 100 m.*by: offset"):
        opened()


def test_the_config_must_list_every_level():
    shots().with_headers({41: 0}).write("in.sgy")
    with pytest.raises(SettingsError, match="lists 3 depths, but a gather has 16 levels"):
        opened(geometry={"depths": [1, 2, 3]})


def test_positions_from_the_config():
    shots(2).with_headers(NO_POSITIONS | {37: 0}).write("in.sgy")
    sources = [{"record": 1, "x": 10, "y": -80}, {"record": 2, "x": 210, "y": 20}]
    first, second = opened(geometry={"well": {"x": 10, "y": 20}, "source": sources, "source_depth": 4})
    assert (first.stations.offset[0], first.stations.azimuth[0], first.stations.source_depth[0]) == (100, 0, 4)
    assert (second.stations.offset[0], second.stations.azimuth[0]) == (200, 270)


@pytest.mark.parametrize(
    ("east", "kept"), [(0.5 * DEPTH, True), (0.5 * DEPTH + 9000, False), (90 * (LEVEL % 2), False)]
)
def test_a_well_head_in_the_config_leaves_the_path_that_leads_from_it(east, kept):
    shots().with_headers({81: 100 * (WELL[0] + east), 37: 0}).write("in.sgy")
    stations = opened(geometry={"well": {"x": WELL[0], "y": WELL[1]}}).stations
    np.testing.assert_allclose(stations.x - WELL[0], kept * east[::2], atol=0.01)


def test_a_missing_well_position_is_not_the_origin():
    shots().with_headers({81: 0, 85: 0}).write("in.sgy")
    stations = opened().stations
    assert (stations.offset == 300).all()
    assert np.isnan(stations.azimuth).all()


def test_offsets_that_disagree_with_coordinates_get_a_warning():
    shots().with_headers({71: -10}).write("in.sgy")
    with pytest.warns(VspsepWarning, match="3000 m.*300 m"):
        opened()


@pytest.mark.parametrize(("stated", "offset"), [(DEPTH, 0), (np.hypot(DEPTH, 250), 250)])
def test_an_offset_that_follows_depth_does_not_split_the_gather(stated, offset):
    shots().with_headers(NO_POSITIONS | {37: stated}).write("in.sgy")
    (gather,) = opened()
    np.testing.assert_allclose(gather.stations.offset, offset, atol=1)


def test_without_positions_gathers_go_by_signed_offset():
    shots(3).with_headers(NO_POSITIONS | {37: np.repeat([-100, 100, 200], 32)}).write("in.sgy")
    assert [gather.stations.offset[0] for gather in opened()] == [100, 100, 200]


@pytest.mark.parametrize(("by", "count"), [("record", 3), ("receiver", 16), ("file", 1), ("none", 1), ("offset", 3)])
def test_the_config_says_how_gathers_are_told_apart(by, count):
    shots(3).write("in.sgy")
    assert len(opened(gathers={"by": by})) == count


def test_any_trace_order():
    traces = shots(3)
    traces[np.random.default_rng(0).permutation(len(traces))].write("in.sgy")
    for gather in opened():
        record = int(gather.stations.record[0])
        assert_same_gather(gather, shot(record=record))


def test_one_file_a_component_with_no_depths():
    for name in "zr":
        shots().component(name).with_headers({29: 1, 41: 0}).write(f"{name}.sgy")
    (gather,) = opened("z=z.sgy", "r=r.sgy")
    assert np.isnan(gather.depths).all()
    np.testing.assert_array_equal(gather["r"].samples, shot()["r"].samples)


def test_repeated_levels_pair_the_nth_of_each_component():
    both = as_segy(shot(record=1), shot(record=2))
    joined(both.component("z"), both.component("r")).write("in.sgy")
    (gather,) = opened()
    np.testing.assert_array_equal(gather["r"].samples[1::2], shot(record=2)["r"].samples)
    assert gather.stations.record.tolist() == [1, 2] * 16


@pytest.mark.parametrize("by_component", [False, True])
@pytest.mark.parametrize("depths", [-100 * DEPTH, 0])
def test_a_flagged_trace_keeps_its_place(by_component, depths):
    traces = shots().with_headers({41: depths})
    rows = np.argsort(traces.headers[29], kind="stable") if by_component else np.arange(32)
    traces.with_headers({29: np.where(np.isin(np.arange(32), [6, 21]), 2, traces.headers[29])})[rows].write("in.sgy")
    (gather,) = opened()
    for name, level in (("z", 3), ("r", 10)):
        expected = shot()[name].samples * (np.arange(16) != level)[:, None]
        np.testing.assert_array_equal(gather[name].samples, expected)


def test_constant_and_non_finite_traces_are_dead():
    traces = shots()
    traces.samples[2], traces.samples[4, 50], traces.samples[6, 50] = 7, np.nan, np.inf
    traces.write("in.sgy")
    with pytest.warns(VspsepWarning, match="NaN or infinity in 2 trace.*trace 5 of in.sgy"):
        (gather,) = opened()
    assert np.flatnonzero(~gather["z"].live).tolist() == [1, 2, 3]
    assert not gather["z"].samples[1:4].any()


def test_a_missing_trace_is_dead():
    shots()[np.arange(32) != 7].write("in.sgy")
    (gather,) = opened()
    assert np.flatnonzero(~gather["r"].live).tolist() == [3]
    assert not gather["r"].samples[3].any()


def test_auxiliary_traces_are_no_evidence():
    sweep = shots()[:1].with_headers({29: 6, 41: 999_999, 73: 0, 109: 77})
    joined(sweep, shots()).write("in.sgy")
    (gather,) = opened()
    assert_same_gather(gather, shot())


def test_component_numbers_in_byte_29_are_not_silently_dead():
    shots(components=("z", "h1", "h2")).with_headers({29: [1, 2, 3] * 16}).write("in.sgy")
    with pytest.warns(VspsepWarning, match="flags 32 of 48 traces as dead.*headers.component"):
        opened()


def test_levels_with_their_own_delays_share_one_time_axis():
    traces = shots()
    late = LEVEL >= 8
    traces.samples[late] = np.roll(traces.samples[late], -10, axis=1)
    traces.with_headers({109: 20 * late}).write("in.sgy")
    (gather,) = opened()
    np.testing.assert_array_equal(gather["z"].samples[:, 10:160], shot()["z"].samples[:, 10:])
    traces.with_headers({109: 21 * late}).write("in.sgy")
    with pytest.raises(DataError, match="between the samples"):
        list(opened())
