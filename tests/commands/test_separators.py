"""That each separator's options reach its method, and that every output is its own part."""

import numpy as np
import pytest

from tests import small
from tests.files import assert_written, read_segy, write_config
from vspsep_cli.methods.updown import fk
from vspsep_cli.methods.updown.fans import Fan
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.fxi.inversion import Design
from vspsep_cli.methods.updown.moveout import split as moveout


@pytest.fixture
def gather(folder):
    small.shots().write("in.sgy")
    write_config(velocities=small.VELOCITIES)
    return next(iter(small.opened()))


@pytest.mark.parametrize(
    ("line", "method", "options"),
    [
        ("fk-separate", fk, {}),
        ("fk-separate --no-align", fk, {"align": False}),
        ("fxi-radon", fxi, {}),
        (
            "fxi-radon --method tau-p --window 10 --iterations 2 --stabiliser 0.01 --max-slowness 0.8",
            fxi,
            {"design": Design("tau-p", 10, 2, 0.01, 0.8e-3)},
        ),
        ("moveout-separate", moveout, {}),
        (
            "moveout-separate --method median --window 7 --iterations 1 --no-enhance",
            moveout,
            {"method": "median", "window": 7, "iterations": 1, "enhance": False},
        ),
    ],
)
def test_up_and_down(vspsep, gather, line, method, options):
    assert_written(vspsep, f"{line} in.sgy", method.split_directions(gather, **options), ("up", "down", "residual"))


@pytest.mark.parametrize(("command", "method"), [("fk-separate", fk), ("fxi-radon", fxi)])
def test_a_fan(vspsep, gather, command, method):
    vspsep(f"{command} in.sgy --keep -2500:-1500 -o fan.sgy")
    expected = method.split_directions(gather, keep=Fan(-2500, -1500)).fan["z"].samples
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
