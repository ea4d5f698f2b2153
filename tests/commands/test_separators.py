"""That each separator's options reach its method, and that every output is its own part."""

import numpy as np
import pytest

from tests import small
from tests.files import read_segy, write_config
from vspsep_cli.separation import fk, fk_polarisation
from vspsep_cli.separation.cg_radon import split as cg_radon
from vspsep_cli.separation.cg_radon.settings import Fans, Settings
from vspsep_cli.separation.fans import Fan
from vspsep_cli.separation.fxi import split as fxi
from vspsep_cli.separation.fxi.inversion import Design
from vspsep_cli.separation.moveout import split as moveout
from vspsep_cli.survey.velocities import VelocityModel

ROCK = VelocityModel.of(0, 2500, 1400)
MODES = ("p", "s", "p_up", "p_down", "s_up", "s_down")


@pytest.fixture
def gather(folder):
    small.shots().write("in.sgy")
    write_config(velocities=small.VELOCITIES)
    return next(iter(small.opened()))


def assert_written(vspsep, line, expected, parts):
    vspsep(line + "".join(f" --{part.replace('_', '-')} {part}.sgy" for part in parts))
    for part in parts:
        for name, traces in getattr(expected, part).components.items():
            np.testing.assert_allclose(read_segy(f"{part}.sgy").component(name).samples, traces.samples, atol=1e-5)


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


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("", Settings()),
        (
            "--method jovanovic --windowing running --window 10 --iterations 4 --relaxation 0.6 "
            "--keep-slowness -0.6:0.4 --mute-angle 0:20",
            Settings("jovanovic", "running", 10, 4, relaxation=0.6, fans=Fans(((-6e-4, 4e-4),), mute_angle=((0, 20),))),
        ),
    ],
)
def test_cg_radon(vspsep, gather, flags, settings):
    expected = cg_radon.split_modes(gather, ROCK, settings)
    assert_written(vspsep, f"cg-radon in.sgy -c survey.yaml {flags}", expected, (*MODES, "residual"))


def test_fk_separates_modes_too(vspsep, gather):
    assert_written(vspsep, "fk-separate in.sgy -c survey.yaml", fk_polarisation.split_modes(gather, ROCK), MODES)


def test_panels_carry_their_axes_and_can_be_drawn(vspsep, gather):
    vspsep("cg-radon in.sgy -c survey.yaml --s-panels panels.sgy")
    vspsep("fxi-radon in.sgy --spectrum spectrum.sgy")
    slownesses = cg_radon.split_modes(gather, ROCK).s_panels.positions
    np.testing.assert_array_equal(read_segy("panels.sgy").headers[37], np.rint(1e9 * slownesses))
    wavenumbers = fxi.spectrum(gather).positions
    np.testing.assert_array_equal(read_segy("spectrum.sgy").component("z").headers[37], np.rint(1e6 * wavenumbers))
    for name in ("panels", "spectrum"):
        vspsep(f"plot {name}.sgy -o {name}.png")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fk-separate --keep 1200:1700 --up out.sgy", "--keep needs -o"),
        ("fxi-radon -o out.sgy", "-o needs --keep"),
        ("fxi-radon --keep 1.2:1.7 -o out.sgy", "km/s"),
        ("fxi-radon --keep 1200-1700 -o out.sgy", "such as 1200:1700"),
        ("fxi-radon --keep 1700:1200 -o out.sgy", "lower first"),
        ("moveout-separate --window 8 --up out.sgy", "odd number"),
        ("cg-radon --p out.sgy", "velocities"),
        ("cg-radon -c survey.yaml --relaxation 0.5 --p out.sgy", "--method jovanovic"),
        ("cg-radon -c survey.yaml --windowing whole --window 9 --p out.sgy", "leave out --window"),
        ("fx-separate --p out.sgy", "velocities"),
        ("fx-separate -c survey.yaml --p-up-band 50:20 --p out.sgy", "below the second"),
        ("fx-separate -c survey.yaml --p-up-band 0:120 --p out.sgy", "between 0 and 90"),
        ("fx-separate -c survey.yaml --window 1 --p out.sgy", "--window"),
    ],
)
def test_bad_settings_are_refused(vspsep, gather, line, words):
    assert words in vspsep(f"{line} in.sgy", status=2).stderr
