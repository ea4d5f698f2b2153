import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.scoring import decibels
from tests.files import as_segy, read_segy, write_config
from tests.methods.reflectivity.test_recovery import DEPTH, EARTH, EVEN, FORCES, survey
from vspsep_cli.methods.modelling.plane_waves import reflectivity_below
from vspsep_cli.signal.wavelets import Ricker

ONE = "recover-reflectivity -c survey.yaml --source vertical-force v.sgy"


@pytest.fixture(scope="module")
def files():
    surveys = {kind[0]: survey(kind) for kind in FORCES}
    parts = {"": "total", "-down": "down", "-up": "up"}
    return {
        f"{letter}{suffix}.sgy": as_segy(*(getattr(shot, part) for shot in each.shots))
        for letter, each in surveys.items()
        for suffix, part in parts.items()
    }


@pytest.fixture(autouse=True)
def written(files, folder):
    write_config(velocities=EARTH)
    for name, segy in files.items():
        segy.write(name)


def test_an_array_and_separated_fields_give_four_panels_and_the_check(vspsep):
    done = vspsep(
        f"{ONE} --separated horizontal-force h-down.sgy h-up.sgy --slowness 0.02:0.14:0.02 --wavelet ricker:12 "
        "--p-to-p 00.sgy --p-to-s 10.sgy --s-to-p 01.sgy --s-to-s 11.sgy --misfit misfit.csv --rebuilt rebuilt.sgy"
    )
    assert not done.stderr
    truth = reflectivity_below(EARTH, DEPTH, 2e-5 * np.arange(1, 8), Ricker(12), 0.008, 320)
    for up, down in np.ndindex(2, 2):
        panel = read_segy(f"{up}{down}.sgy")
        np.testing.assert_array_equal(panel.headers[37], 20_000 * np.arange(1, 8))
        assert decibels(panel.samples, truth[:, up, down]) > 15
    rows = list(csv.DictReader(Path("misfit.csv").read_text().splitlines()))
    assert [row["source"] for row in rows] == np.repeat(FORCES, len(EVEN)).tolist()
    assert len(read_segy("rebuilt.sgy")) == 2 * len(rows)


def test_slownesses_at_which_nothing_travels_get_a_warning(vspsep):
    line = "--separated vertical-force v-down.sgy v-up.sgy --slowness 0.4:0.5:0.1 --method division --p-to-p pp.sgy"
    assert "do not travel past 0.435 and 0.741 s/km" in vspsep(f"recover-reflectivity -c survey.yaml {line}").stderr


def test_the_offset_domain_follows_the_shots(vspsep):
    vspsep(f"{ONE} --domain offset --method division --p-to-p pp.sgy")
    np.testing.assert_array_equal(read_segy("pp.sgy").headers[37], EVEN)


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--source dynamite h.sgy", 2, "horizontal-force"),
        ("--s-to-s ss.sgy", 2, "second kind"),
        ("--slowness 0.2:0.1:0.01", 2, "must rise"),
        ("--slowness 0:0.1:0.01 --domain offset", 2, "--domain tau-p"),
        ("--depth 600", 1, "the nearest, 550"),
        ("--source horizontal-force short.sgy", 1, "do not match"),
        ("--separated horizontal-force h-down.sgy short.sgy", 1, "DOWN and UP"),
    ],
)
def test_refusals(vspsep, files, flags, status, words):
    replace(files["h.sgy"], samples=files["h.sgy"].samples[:, :200]).write("short.sgy")
    assert words in vspsep(f"{ONE} --p-to-p pp.sgy {flags}", status=status).stderr
