"""`convert` on SEG-Y, Seismic Unix and SEG-2. Fibres' own files have tests/formats/test_fibre_files.py."""

from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import vspsep_cli
from tests.files import joined, read_segy, write_config
from tests.seg2 import write_seg2
from tests.small import DEPTHS, WELL, assert_same_gather, opened, shot, shots

DEPTH = np.repeat(DEPTHS, 2)
TRAJECTORY = "md,inclination,azimuth\n0,0,40\n300,30,40\n900,40,60\n"


def assert_same_places(found, expected, angles=0.01):
    for field in fields(found):
        tolerance = angles if field.name in ("inclination", "hole_azimuth") else 0.011
        np.testing.assert_allclose(getattr(found, field.name), getattr(expected, field.name), atol=tolerance, rtol=0)


@pytest.mark.parametrize(
    ("headers", "options", "config"),
    [
        ({}, {"seismic_unix": True, "order": "<"}, {}),
        (
            {29: 1, 25: [1, 2] * 16, 41: 0, 181: 10 * DEPTH / 0.3048, 69: -10, 17: 44, 37: 984},
            {"code": 1, "binary": {3255: 2}},
            {"headers": {"component": {"byte": 25, "z": 1, "r": 2}, "depth": {"byte": 181}, "record": {"byte": 17}}},
        ),
        ({41: DEPTH * 10, 69: 0}, {}, {"headers": {"depth": {"byte": 41, "scale": 0.1}}}),
        ({41: 100 * (350 - DEPTH), 45: 36_000, 49: 400}, {}, {"geometry": {"datum": 350}}),
        (
            {41: 0, 73: 0, 77: 0, 81: 0, 85: 0},
            {},
            {"geometry": {"depths": DEPTHS.tolist(), "well": {"x": 5, "y": 9}, "source": {"x": 5, "y": 90}}},
        ),
        ({}, {}, {"geometry": {"source_depth": -3}}),
        ({}, {}, {"geometry": {"trajectory": "well.csv", "datum": 0, "rig_floor": 12}}),
    ],
)
def test_the_output_needs_no_config_and_is_not_harmed_by_it(vspsep, headers, options, config):
    Path("well.csv").write_text(TRAJECTORY)
    traces = shots().with_headers(headers)
    if options.get("binary"):
        traces = traces.with_headers({byte: traces.headers[byte] / 3.048 for byte in (73, 77, 81, 85)} | {71: -10})
    traces.write("in.sgy", **options)
    write_config(**config)
    assert not vspsep("convert in.sgy -c survey.yaml -o out.sgy").stderr
    (expected,) = opened(**config)
    for sections in ({}, config):
        (found,) = opened("out.sgy", **sections)
        assert_same_gather(found, expected)
        assert_same_places(found.stations, expected.stations, angles=1 if not sections else 0.01)
    written = read_segy("out.sgy").headers
    below_datum = (written[53] - written[41])[::2] / -written[69][::2]
    np.testing.assert_allclose(below_datum, expected.depths, atol=0.001)
    assert written[29].tolist() == [12, 17] * 16


def test_every_trace_is_kept_as_it_is(vspsep):
    traces = joined(shots()[:1].with_headers({29: 6}), shots()).with_headers({237: np.arange(33), 61: 1500, 69: -100})
    traces.headers[29][5], traces.samples[7] = 2, 3.0
    traces.write("in.sgy")
    write_config(geometry={"source_depth": 4.125})
    vspsep("convert in.sgy -c survey.yaml -o out.sgy")
    found = read_segy("out.sgy")
    np.testing.assert_array_equal(found.samples, traces.samples)
    for byte in (29, 237):
        np.testing.assert_array_equal(found.headers[byte], traces.headers[byte])
    np.testing.assert_array_equal(found.headers[61] / -found.headers[69], 15)


def test_what_the_config_leaves_unsaid_can_be_said_later(vspsep):
    shots().with_headers({29: 1, 41: 0, 181: 100 * DEPTH}).write("in.sgy")
    vspsep("convert in.sgy -o out.sgy")
    (gather,) = opened("out.sgy", headers={"depth": {"byte": 181}, "component": {"order": ["z", "r"]}})
    assert_same_gather(gather, shot())


@pytest.mark.parametrize(("code", "order"), [(1, "<"), (2, ">"), (3, "<"), (3, ">"), (4, "<"), (5, ">")])
@pytest.mark.filterwarnings("ignore::UserWarning:obspy")
def test_seg2_samples_are_those_that_obspy_reads(vspsep, code, order):
    from obspy import read

    counts = np.rint(shot()["z"].samples * (3e4 if code == 1 else 3e6))
    scales = 1e-3 * (1 + np.arange(16))
    keywords = [{"SAMPLE_INTERVAL": 0.002, "DELAY": -0.0125, "DESCALING_FACTOR": scale} for scale in scales]
    write_seg2("1001.dat", counts, keywords, code=code, order=order)
    assert not vspsep("convert 1001.dat -o out.sgy").stderr
    (gather,) = opened("out.sgy")
    np.testing.assert_allclose(gather["z"].samples, counts * scales[:, None], rtol=1e-4)
    np.testing.assert_allclose(gather["z"].samples, [each.data * each.stats.calib for each in read("1001.dat")], 1e-6)
    assert (gather.interval, gather.start) == (0.002, -0.0125)


def write_record(path, number, **more):
    """Two levels of two components, in feet."""
    keywords = [
        {
            "SAMPLE_INTERVAL": "0,002",
            "SHOT_SEQUENCE_NUMBER": 100 + number,
            "RECEIVER": sensor,
            "RECEIVER_LOCATION": f"50 20 {-1000 - 25 * level}",
            "SOURCE_LOCATION": "1050 20 0",
            **more,
        }
        for level in (2 * number, 2 * number + 1)
        for sensor in ("VERTICAL_GEOPHONE 1", "HYDROPHONE")
    ]
    write_seg2(path, shots().samples[4 * number : 4 * number + 4], keywords, UNITS="FEET", CLIENT="A WATER BOARD")


def test_seg2_records_become_one_survey_with_their_locations(vspsep):
    for number in range(8):
        write_record(f"{number}.dat", number)
    survey = vspsep_cli.run("convert", *(f"{number}.dat" for number in range(8))).output
    (gather,) = survey
    np.testing.assert_allclose([gather.depths, gather.stations.offset], [DEPTHS, np.full(16, 304.8)])
    np.testing.assert_array_equal(gather["hydrophone"].samples, shot()["r"].samples)
    assert gather.stations.record.tolist() == np.repeat(100 + np.arange(8), 2).tolist()
    survey.write("out.sgy")
    assert "CLIENT: A WATER BOARD" in vspsep("info out.sgy").stdout


@pytest.mark.parametrize("depths", [{"geometry": {"depths": DEPTHS.tolist()}}, {"headers": {"depth": {"byte": 81}}}])
def test_the_config_places_a_seg2_record(vspsep, depths):
    write_seg2("in.dat", shots().samples, [{"SAMPLE_INTERVAL": 0.002, "RECEIVER_LOCATION": each} for each in DEPTH])
    geometry = {"well": {"x": WELL[0], "y": WELL[1]}, "source": {"x": WELL[0] - 300, "y": WELL[1]}}
    headers = {"component": {"order": ["z", "r"]}}
    write_config(geometry=geometry | depths.get("geometry", {}), headers=headers | depths.get("headers", {}))
    assert not vspsep("convert in.dat -c survey.yaml -o out.sgy").stderr
    (gather,) = opened("out.sgy")
    assert_same_gather(gather, shot())
    assert_same_places(gather.stations, shot().stations)


@pytest.mark.parametrize(
    "keyword", [{"POLARITY": -1}, {"AMPLITUDE_RECOVERY": "AGC 0.1"}, {"STATIC_CORRECTIONS": "0 0 1"}]
)
def test_seg2_keywords_that_are_not_acted_on_are_named(vspsep, keyword):
    write_record("in.dat", 0, **keyword)
    assert next(iter(keyword)) in vspsep("convert in.dat -o out.sgy").stderr


def test_refusals(vspsep):
    shots().write("in.sgy")
    write_record("in.dat", 0)
    write_record("late.dat", 0, DELAY="soon")
    write_record("blank.dat", 0, SAMPLE_INTERVAL="")
    Path("cut.dat").write_bytes(Path("in.dat").read_bytes()[:-9])
    Path("shots.csv").write_text("time\n2024-01-01T00:00:00\n")
    for line, status, words in [
        ("cut.dat", 1, "cut.dat: it is cut short in trace 4"),
        ("late.dat", 1, "`DELAY soon`"),
        ("blank.dat", 1, "format: {interval"),
        ("in.dat in.sgy", 2, "in.dat is SEG-2 and in.sgy is SEG-Y"),
        ("in.sgy --length 2", 2, "both --shots and --length"),
        ("in.sgy --shots shots.csv --length 2", 2, "in.sgy is SEG-Y"),
    ]:
        assert words in vspsep(f"convert {line} -o out.sgy", status=status).stderr
    assert "vspsep convert" in vspsep("pick in.dat -o picks.csv", status=1).stderr
