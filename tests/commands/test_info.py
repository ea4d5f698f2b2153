import json
from pathlib import Path

import numpy as np
import pytest

from tests.files import cards, joined, write_config
from tests.small import DEPTHS, shots
from vspsep_cli.formats.images import image_blocks
from vspsep_cli.formats.segy.writer import SegyWriter
from vspsep_cli.survey.history import Processing
from vspsep_cli.survey.images import Image, ImageGrid


def test_json_says_what_is_there_and_where_it_came_from(vspsep):
    traces = joined(shots(2), shots()[:1].with_headers({29: 6}))
    traces.samples[3] = 0
    traces.write("in.sgy", code=1, order="<")
    found = json.loads(vspsep("info --json in.sgy").stdout)
    assert (found["trace_count"], found["samples_per_trace"], found["sample_interval_us"]) == (65, 160, 2000)
    assert found["max_abs"] == pytest.approx(np.abs(traces.samples).max(), rel=1e-5)
    assert found["mean_abs"] == pytest.approx(np.abs(traces.samples).mean(), rel=1e-5)
    assert (found["gather_count"], found["level_count"], found["components"]) == (2, 16, {"z": 32, "r": 32})
    assert (found["first_dead_traces"], found["auxiliary_traces"]) == ([4], 1)
    assert found["depth"] == pytest.approx(DEPTHS[[0, -1]])
    assert (found["files"][0]["sample_format"], found["files"][0]["byte_order"]) == ("ibm", "little")
    assert "byte 41" in found["origins"]["depth"]


def test_a_file_whose_geometry_makes_no_sense_shows_the_bytes_that_might(vspsep):
    shots().with_headers({41: np.arange(32) - 9, 181: np.repeat(DEPTHS * 100, 2)}).write("in.sgy")
    shown = vspsep("info in.sgy").stdout
    assert "negative" in shown
    assert any(line.startswith("181") and "30480 30480 31242" in line for line in shown.splitlines())


def test_users_text_stays_text(vspsep):
    shots().write("[bold]a:smile:\x1b[2J.sgy", text=cards("[/red] WELL \x1b[2J", encoding="ascii"))
    shown = vspsep("info '[bold]a:smile:\x1b[2J.sgy'").stdout
    assert "[bold]a:smile:\\x1b[2J.sgy" in shown
    assert "[/red] WELL" in shown
    Path("\x1b[2J.sgy").write_text("")
    assert "\x1b" not in shown + vspsep("info '\x1b[2J.sgy'", status=1).stderr


def test_the_well_the_fibre_and_the_history(vspsep):
    shots().component("z").with_headers({29: 1}).write("in.sgy")
    Path("well.csv").write_text("md,inclination,azimuth\n0,0,90\n100,10,90\n900,10,90\n")
    geometry = {"trajectory": "well.csv", "datum": 0, "rig_floor": 0, "seismic_datum": -20}
    write_config(geometry=geometry, fibre={"quantity": "strain", "gauge_length": 8, "well_head": 320})
    vspsep("convert in.sgy -c survey.yaml -o out.sgy")
    found = json.loads(vspsep("info --json out.sgy -c survey.yaml").stdout)
    assert found["measured_depth"] == pytest.approx(DEPTHS[[0, -1]] - 320)
    assert found["well"]["inclination"][1] == pytest.approx((DEPTHS[-1] - 320) / 10, abs=0.01)
    assert (found["well"]["trajectory"]["length"], found["well"]["datums"]["seismic_datum"]) == (900, -20)
    assert (found["fibre"]["gauge_length"], found["fibre"]["channels_above_ground"]) == (8, 2)
    shown = " ".join(vspsep("info out.sgy -c survey.yaml").stdout.split())
    for words in ("3 stations to 900 m", "Seismic datum -20 m", "Gauge length 8 m", "1 " + found["history"][0]):
        assert words in shown
    assert found["history"][0].endswith("convert -c survey.yaml -o")


def test_an_image_is_described_and_is_no_recording(vspsep):
    grid = ImageGrid((0.0, 0.0), 40.0, np.array([0.0, 10.0]), 0.002 * np.arange(9), in_time=True)
    (block,) = image_blocks(Image(np.ones((1, 2, 9), "f4").cumsum(axis=2), grid))
    with Path("image.sgy").open("wb") as file:
        SegyWriter(file.fileno(), None, (Processing("image", ("-o",)),)).write(block, np.arange(2))
    assert "Two way time 0 to 0.016 s" in " ".join(vspsep("info image.sgy").stdout.split())
    assert "is an image" in vspsep("stack image.sgy -o out.sgy", status=1).stderr
