"""That each separator's options reach its method, and that every output is its own part."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.scoring import decibels
from tests import small
from tests.files import as_segy, assert_written, read_segy, write_config
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.methods.updown import fk
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.moveout import split as moveout
from vspsep_cli.methods.updown.settings import FanSettings, FxiSettings, MoveoutSettings


@pytest.fixture
def gather(folder):
    small.shots().write("in.sgy")
    write_config(velocities=small.VELOCITIES)
    return next(iter(small.opened()))


@pytest.mark.parametrize(
    ("line", "method", "settings"),
    [
        ("fk-separate", fk, FanSettings()),
        ("fxi-radon", fxi, FxiSettings()),
        (
            "fxi-radon --method tau-p --window 10 --iterations 2 --stabiliser 0.01 --max-slowness 0.8",
            fxi,
            FxiSettings(method="tau-p", window=10, iterations=2, stabiliser=0.01, max_slowness=0.8),
        ),
        ("moveout-separate", moveout, MoveoutSettings()),
        (
            "moveout-separate --method median --window 7 --iterations 1 --no-enhance",
            moveout,
            MoveoutSettings(method="median", window=7, iterations=1, enhance=False),
        ),
    ],
)
def test_up_and_down(vspsep, gather, line, method, settings):
    assert_written(vspsep, f"{line} in.sgy", method.split_directions(gather, settings), ("up", "down", "residual"))


@pytest.mark.parametrize("command", ["fk-separate", "fxi-radon"])
def test_no_align_leaves_the_levels_errors_in(vspsep, command):
    sound = small.shot(components=("z",))
    gains = np.exp(np.random.default_rng(0).normal(0, 0.2, (len(sound.depths), 1)))
    as_segy(sound).write("sound.sgy")
    as_segy(sound.map(lambda traces: traces.with_samples(gains * traces.samples))).write("rough.sgy")

    def upgoing(words):
        vspsep(f"{command} {words} --up up.sgy")
        return read_segy("up.sgy").samples

    expected = gains * upgoing("sound.sgy")
    assert decibels(upgoing("rough.sgy"), expected) > decibels(upgoing("rough.sgy --no-align"), expected) + 10


@pytest.mark.parametrize(("command", "method"), [("fk-separate", fk), ("fxi-radon", fxi)])
def test_a_fan(vspsep, gather, command, method):
    vspsep(f"{command} in.sgy --keep -2500:-1500 -o fan.sgy")
    expected = method.split_directions(gather, FxiSettings(keep=(-2500, -1500))).fan["z"].samples
    np.testing.assert_allclose(read_segy("fan.sgy").component("z").samples, expected, atol=1e-5)


def test_a_spectrum_carries_its_axis_and_can_be_drawn(vspsep, gather):
    vspsep("fxi-radon in.sgy --spectrum spectrum.sgy")
    wavenumbers = fxi.spectrum(gather).positions
    np.testing.assert_array_equal(read_segy("spectrum.sgy").component("z").headers[37], np.rint(1e6 * wavenumbers))
    vspsep("plot spectrum.sgy -o spectrum.png")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fk-separate --keep 1200:1700 --up out.sgy", "--keep needs -o"),
        ("fxi-radon -o out.sgy", "-o needs --keep"),
        ("fxi-radon --keep 1.2:1.7 -o out.sgy", "km/s"),
        ("fxi-radon --keep 1200-1700 -o out.sgy", "such as 1200:1700"),
        ("fxi-radon --keep 1700:1200 -o out.sgy", "lower first"),
        ("moveout-separate --window 8 --up out.sgy", "odd number"),
    ],
)
def test_bad_settings_are_refused(vspsep, gather, line, words):
    assert words in vspsep(f"{line} in.sgy", status=2).stderr


def test_separate_writes_each_part_and_its_quality(vspsep, gather):
    expected = separate(gather, velocities=VelocityModel.of(0, 2500, 1400), modes=["p", "s_up"])
    line = "separate in.sgy -c survey.yaml --quality quality.csv"
    assert_written(vspsep, line, expected, ("up", "down", "residual", "p", "s_up"))
    header, *rows = (line.split(",") for line in Path("quality.csv").read_text().splitlines())
    assert header == ["record", "component", "method", "expected_db"]
    assert [(row[1], float(row[3])) for row in rows] == list(zip("zr", expected.quality["expected_db"], strict=True))


def test_separate_needs_velocities_only_for_the_modes(vspsep, gather):
    assert_written(vspsep, "separate in.sgy", separate(gather), ("up",))
    assert "velocities" in vspsep("separate in.sgy --p p.sgy", status=2).stderr
