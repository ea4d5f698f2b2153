"""That each P and S separator's options reach its method, and that every output is its own part."""

import numpy as np
import pytest

from benchmarks.surveys import modelled
from tests import small
from tests.files import as_segy, assert_written, read_segy, write_config
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modes import fk_polarisation
from vspsep_cli.methods.modes.cg_radon import split as cg_radon
from vspsep_cli.methods.modes.settings import RadonSettings

ROCK = VelocityModel.of(0, 2500, 1400)
MODES = ("p", "s", "p_up", "p_down", "s_up", "s_down")


@pytest.fixture
def gather(folder):
    small.shots().write("in.sgy")
    write_config(velocities=small.VELOCITIES)
    return next(iter(small.opened()))


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("", RadonSettings()),
        (
            "--method jovanovic --windowing running --window 10 --iterations 4 --relaxation 0.6 "
            "--keep-slowness -0.6:0.4 --mute-angle 0:20",
            RadonSettings(
                method="jovanovic",
                windowing="running",
                window=10,
                iterations=4,
                relaxation=0.6,
                keep_slowness=[(-0.6, 0.4)],
                mute_angle=[(0, 20)],
            ),
        ),
    ],
)
def test_cg_radon(vspsep, gather, flags, settings):
    expected = cg_radon.split_modes(gather, settings, velocities=ROCK)
    assert_written(vspsep, f"cg-radon in.sgy -c survey.yaml {flags}", expected, (*MODES, "residual"))


@pytest.mark.parametrize("command", ["cg-radon", "parametric-separate"])
def test_only_the_outputs_that_are_written_are_judged(vspsep, folder, command):
    """One rock has no upgoing waves, so whatever comes out as such is wrong."""
    shot = modelled(ROCK, "explosion", 0, 300 + 10 * np.arange(14), [250], 25, interval=0.004, samples=100, noise=0.02)
    as_segy(shot.shot.recorded).write("in.sgy")
    write_config(velocities=ROCK)
    assert not vspsep(f"{command} in.sgy -c survey.yaml --p out.sgy").stderr
    assert "upgoing P may be largely wrong" in vspsep(f"{command} in.sgy -c survey.yaml --p-up out.sgy").stderr


def test_fk_separates_modes_too(vspsep, gather):
    assert_written(
        vspsep, "fk-separate in.sgy -c survey.yaml", fk_polarisation.split_modes(gather, velocities=ROCK), MODES
    )


def test_panels_carry_their_axes_and_can_be_drawn(vspsep, gather):
    vspsep("cg-radon in.sgy -c survey.yaml --s-panels panels.sgy")
    slownesses = cg_radon.split_modes(gather, velocities=ROCK).s_panels.positions
    np.testing.assert_array_equal(read_segy("panels.sgy").headers[37], np.rint(1e9 * slownesses))
    vspsep("plot panels.sgy -o panels.png")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("cg-radon --p out.sgy", "velocities"),
        ("cg-radon -c survey.yaml --relaxation 0.5 --p out.sgy", "--method jovanovic"),
        ("cg-radon -c survey.yaml --windowing whole --window 9 --p out.sgy", "leave out --window"),
        ("cg-radon -c survey.yaml --method jovanovic --windowing layers --p out.sgy", "--method sparse"),
        ("cg-radon -c survey.yaml --windowing zones --refinements 2 --p out.sgy", "--windowing layers"),
        ("fx-separate --p out.sgy", "velocities"),
        ("fx-separate -c survey.yaml --p-up-band 50:20 --p out.sgy", "below the second"),
        ("fx-separate -c survey.yaml --p-up-band 0:120 --p out.sgy", "between 0 and 90"),
        ("fx-separate -c survey.yaml --window 1 --p out.sgy", "--window"),
    ],
)
def test_bad_settings_are_refused(vspsep, gather, line, words):
    assert words in vspsep(f"{line} in.sgy", status=2).stderr
