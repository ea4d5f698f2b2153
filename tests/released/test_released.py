"""What each release offered still works, and what it wrote still opens. Each has a folder here, which it made."""

import json
import shutil
from pathlib import Path

import click
import msgspec
import numpy as np
import pytest

import vspsep_cli
from benchmarks.scoring import decibels
from tests.files import read_csv, read_segy
from vspsep_cli.commands.main import vspsep as command_line
from vspsep_cli.survey.config import Config

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/offered.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def offered(request, folder):
    shutil.copytree(request.param, folder, dirs_exist_ok=True)
    return json.loads((folder / "offered.json").read_text())


def test_every_flag_and_choice_is_still_there(offered):
    for name, words in offered["options"].items():
        now = set()
        for option in command_line.get_command(click.Context(command_line), name).params:
            choices = getattr(option.type, "choices", ())
            now |= {*option.opts, *option.secondary_opts, *(f"{option.opts[-1]}={choice}" for choice in choices)}
        assert set(words.split()) <= now, name


def test_every_config_key_and_python_name_is_still_there(offered):
    _, sections = msgspec.json.schema_components([Config])
    for name, keys in offered["config"].items():
        assert set(keys.split()) <= set(sections[name]["properties"]), name
    assert set(offered["python"].split()) <= set(vspsep_cli.__all__)


@pytest.mark.parametrize(
    ("line", "stored"),
    [
        ("model -o", "raw.sgy"),
        ("rotate raw.sgy --tool-azimuths angles.csv -o", "rotated.sgy"),
        ("fxi-radon rotated.sgy --down", "down.sgy"),
        ("deconvolve up.sgy down.sgy --picks picks.csv --wavelet ricker:22 -o", "reflections.sgy"),
        ("corridor-stack reflections.sgy --picks picks.csv -o", "corridor.sgy"),
    ],
)
def test_stored_files_give_the_stored_traces(vspsep, offered, line, stored):
    vspsep(f"{line} again.sgy -c survey.yaml")
    before, now = read_segy(stored), read_segy("again.sgy")
    assert decibels(now.samples, before.samples) > 40
    assert all(np.array_equal(now.headers[byte], before.headers[byte]) for byte in (9, 29, 37, 41, 109))


@pytest.mark.parametrize(
    ("line", "stored"), [("pick rotated.sgy --at peak", "picks.csv"), ("time-depth picks.csv", "velocities.csv")]
)
def test_tables_keep_their_columns_in_order(vspsep, offered, line, stored):
    vspsep(f"{line} -c survey.yaml -o again.csv")
    before, now = read_csv(stored), read_csv("again.csv")
    assert list(now)[: len(before)] == list(before)
    for name, values in before.items():
        np.testing.assert_allclose(now[name], values, rtol=0.01, atol=2e-4)


def test_a_stored_history_is_read(offered):
    steps = [step.command for step in vspsep_cli.open_survey("corridor.sgy").history]
    assert steps == ["model", "rotate", "fxi-radon", "deconvolve", "corridor-stack"]
