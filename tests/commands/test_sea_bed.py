"""`triple-mask` and `dual-sensor`, on one sea-bed line."""

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import sea_bed_survey
from tests.files import CODES, as_segy, read_csv, read_segy, write_config

LAYOUT = {"offsets": tuple(range(20, 400, 20)), "samples": 400}


@pytest.fixture
def line(folder):
    traces = as_segy(sea_bed_survey(**LAYOUT).receiver_gather("total"))
    traces.write("in.sgy")
    return traces


def test_triple_mask_is_a_partition_whichever_way_z_is_stored(vspsep, line):
    vspsep("triple-mask in.sgy --p-up a.sgy --s-up b.sgy --p-down c.sgy --masks masks.sgy")
    parts = [read_segy(f"{name}.sgy") for name in "abc"]
    assert np.array_equal(sum(part.samples for part in parts), line.samples)
    assert np.array_equal(
        parts[1].component("r").samples, line.component("r").samples * (read_segy("masks.sgy").samples == 2)
    )

    signs = np.where(line.headers[29] == CODES["z"], -1, 1)[:, None]
    line.samples *= signs
    line.write("in.sgy")
    write_config(polarity={"z": "up"})
    vspsep("triple-mask in.sgy -c survey.yaml --p-up a.sgy")
    assert np.array_equal(read_segy("a.sgy").samples, signs * parts[0].samples)


@pytest.mark.parametrize(("command", "output"), [("triple-mask", "--p-up"), ("dual-sensor", "--up")])
def test_a_hydrophone_with_compression_negative_is_named_and_the_config_mends_it(vspsep, line, command, output):
    assert not vspsep(f"{command} in.sgy {output} plain.sgy").stderr
    line.samples[line.headers[29] == CODES["hydrophone"]] *= -1
    line.write("in.sgy")
    assert "polarity.hydrophone" in vspsep(f"{command} in.sgy {output} out.sgy").stderr

    write_config(polarity={"hydrophone": "negative"})
    assert not vspsep(f"{command} in.sgy -c survey.yaml {output} out.sgy").stderr
    plain, mended = (read_segy(name).component("hydrophone").samples for name in ("plain.sgy", "out.sgy"))
    assert np.array_equal(mended, -plain)


def test_dual_sensor_takes_all_shots_into_a_receiver_as_one_gather(vspsep, line):
    survey = sea_bed_survey(**LAYOUT)
    write_config(velocities=survey.earth)
    assert not vspsep("dual-sensor in.sgy -c survey.yaml --up up.sgy --gains gains.csv").stderr
    assert decibels(read_segy("up.sgy").component("hydrophone").samples, survey.array("up", "hydrophone")[:, 0]) > 20
    assert read_csv("gains.csv")["gain"] == pytest.approx([1], abs=0.02)
    assert "--gain" in vspsep("dual-sensor in.sgy --gain 0 --up up.sgy", status=2).stderr
