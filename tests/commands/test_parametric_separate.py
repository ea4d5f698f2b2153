import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import offset_survey
from tests.files import as_segy, read_csv, read_segy, write_config
from vspsep_cli.methods.modes.parametric import split_modes
from vspsep_cli.methods.modes.settings import ParametricSettings


@pytest.fixture
def survey(folder):
    survey = offset_survey(1, offsets=(300.0, 500.0), levels=12, first=700.0, samples=250, interval=0.004)
    write_config(velocities=survey.earth)
    return survey


@pytest.mark.parametrize(
    ("flags", "options"), [("", {}), ("--method leaney --window 5", {"method": "leaney", "window": 5})]
)
def test_every_wavefield_is_written(vspsep, survey, flags, options):
    as_segy(survey.shot.total).write("in.sgy")
    names = ("p", "s", "p_up", "p_down", "s_up", "s_down")
    outputs = " ".join(f"--{name.replace('_', '-')} {name}.sgy" for name in names)
    vspsep(f"parametric-separate in.sgy -c survey.yaml {outputs} {flags}")
    expected = split_modes(survey.shot.total, ParametricSettings(**options), velocities=survey.earth)
    for name in names:
        assert decibels(read_segy(f"{name}.sgy").samples, getattr(expected, name)[name[0]].samples) > 100


def test_the_table_has_a_row_a_station_and_dead_ones_are_empty(vspsep, survey):
    traces = as_segy(*(shot.total for shot in survey.shots))
    traces.samples[6:8] = 0
    traces.write("in.sgy")
    vspsep("parametric-separate in.sgy -c survey.yaml --table found.csv")
    table, live = read_csv("found.csv"), np.arange(24) != 3
    np.testing.assert_array_equal(table["offset"], np.repeat([300, 500], 12))
    np.testing.assert_array_equal(np.isfinite(table["p_down_angle"]), live)
    np.testing.assert_allclose(table["vp"][live], survey.earth.vp_at(table["depth"][live]), rtol=0.03)


def test_a_misfire_gives_empty_rows(vspsep, survey):
    traces = as_segy(*(shot.total for shot in survey.shots))
    traces.samples[:24] = 0
    traces.write("in.sgy")
    assert "dead" in vspsep("parametric-separate in.sgy -c survey.yaml --p p.sgy --table found.csv").stderr
    table = read_csv("found.csv")
    np.testing.assert_array_equal(np.isfinite(table["misfit"]), table["offset"] == 500)
