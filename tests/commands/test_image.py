"""`vspsep image`, from files to files."""

from pathlib import Path

import numpy as np
import pytest

import vspsep_cli
from tests.files import Segy, as_segy, read_segy, write_config
from tests.reflections import UNIFORM, VP, walkaway
from vspsep_cli.formats.images import read_image

LINE = "image up.sgy --azimuth 90 --distance -100:100:25 --depth 700:900:4"


@pytest.fixture(autouse=True)
def survey(folder):
    as_segy(*walkaway(25, levels=4)).write("up.sgy")
    write_config(velocities=UNIFORM)


def test_the_files_and_their_headers(vspsep):
    done = vspsep(f"{LINE} -c survey.yaml -o image.sgy --illumination lit.sgy --gathers g.sgy --offset 250:750:500")
    image, gathers = read_segy("image.sgy"), read_segy("g.sgy")
    assert done.stderr == ""
    assert image.headers[37].tolist() == list(range(-100, 101, 25))
    assert (image.headers[109][0], image.interval) == (700, 0.004)
    np.testing.assert_allclose(image.samples[:, 25], 0.1, rtol=0.1)
    assert gathers.headers[37].tolist() == [250, 750] * 9
    assert read_segy("lit.sgy").samples.max() == 1
    assert "vspsep" in Path("image.sgy").read_bytes()[:3200].decode("cp037")

    grid = {"azimuth": 90, "distance": (-100, 100, 25), "depth": "700:900:4"}
    in_memory = vspsep_cli.run("image", "up.sgy", config="survey.yaml", **grid).output
    np.testing.assert_allclose(in_memory.samples, read_image(Path("image.sgy")).samples, atol=1e-6)


def test_forked_jobs_give_the_same_bytes(vspsep):
    for jobs in (1, 3):
        vspsep(f"{LINE} -c survey.yaml -o {jobs}.sgy --jobs {jobs}")
    assert Path("1.sgy").read_bytes() == Path("3.sgy").read_bytes()


def test_a_velocity_grid_from_a_file(vspsep):
    Segy(np.full((3, 101), VP), 0.01, {}).with_headers({37: [1200, 0, -1200]}).write("vp.sgy")
    vspsep(f"{LINE} --vp-grid vp.sgy --method vsp-cdp -o image.sgy")
    assert read_segy("image.sgy").samples.argmax(axis=1).tolist() == [25] * 9
    assert "byte 37" in vspsep(f"{LINE} --vp-grid up.sgy -o other.sgy", status=1).stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "vspsep time-depth"),
        ("-c survey.yaml --distance -90000:90000:0.1 --depth 0:5000:1", "limit of 200,000,000"),
        ("-c survey.yaml --distance -900000:900000:0.1", "limit of 200,000,000"),
        ("-c survey.yaml --distance 0:inf:1", "must lie between"),
        ("-c survey.yaml --depth 0:900000:30", "15,000"),
        ("-c survey.yaml --depth 900:700:4", "above the first"),
        ("-c survey.yaml --depth 700:900:0", "step between"),
        ("-c survey.yaml --depth 700:900:4 --time 0:1:0.002", "not both"),
        ("-c survey.yaml --method vsp-cdp --max-dip 10", "--method kirchhoff"),
        ("-c survey.yaml --offset 100:500:100", "--gathers"),
        ("--vs-grid up.sgy", "--vp-grid"),
    ],
)
def test_refusals(vspsep, options, words):
    assert words in vspsep(f"image up.sgy {options} -o image.sgy", status=2).stderr
