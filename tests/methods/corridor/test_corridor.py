from dataclasses import replace

import numpy as np
import pytest

from benchmarks.fidelity.corridor import corridor_decibels
from benchmarks.fidelity.fibre import corridor_of
from benchmarks.scoring import decibels
from benchmarks.surveys import fibre_survey, zero_offset_survey
from tests.pulses import INTERVAL, WAVELET, pulses
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.corridor.deconvolution import deconvolve
from vspsep_cli.methods.corridor.settings import CorridorSettings
from vspsep_cli.methods.corridor.stack import corridor_stack
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import Processing
from vspsep_cli.survey.stations import Stations

SPEED = 2500.0
DEPTHS = 300 + 10.0 * np.arange(41)
REFLECTORS = {455.0: 0.1, 620.0: -0.05, 850.0: 0.08}


def deconvolved(depths=DEPTHS, *, offset=0.0, source_depth=0.0, spreading=False, statics=0.0, scale=1.0):
    """Rock of one velocity, where each reflection comes from an image of the source. Returns it with its picks."""
    direct = np.hypot(depths - source_depth, offset)
    samples = np.zeros((len(depths), 400))
    for depth, coefficient in REFLECTORS.items():
        path = np.hypot(2 * depth - depths - source_depth, offset)
        size = scale * coefficient * (depths < depth) * (direct / path if spreading else 1)
        samples += size[:, None] * pulses(path / SPEED + statics)
    stations = Stations.in_well(depths, offset=offset, source_depth=source_depth)
    gather = Gather.of({"z": samples}, stations, INTERVAL)
    return replace(gather, history=(Processing("deconvolve"),)), direct / SPEED + statics


def primaries(times):
    return sum(coefficient * WAVELET.at(times - 2 * depth / SPEED) for depth, coefficient in REFLECTORS.items())


def score(gather, picks, scale=1.0, *, spreading=False, **options):
    stack = corridor_stack(gather, CorridorSettings(spreading=spreading, **options), picks=picks).stack
    return decibels(stack["z"].samples[0], scale * primaries(stack.times))


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_coefficients_come_back_along_the_well_and_below_it(scale):
    assert score(*deconvolved(scale=scale), scale) > 50


@pytest.mark.parametrize("geometry", [{}, {"offset": 100, "source_depth": 25}])
def test_spreading_offset_and_source_depth_are_taken_out(geometry):
    gather, picks = deconvolved(spreading=True, **geometry)
    stack = corridor_stack(gather, picks=picks).stack
    peaks = [round(2 * depth / SPEED / INTERVAL) for depth in REFLECTORS]
    np.testing.assert_allclose(stack["z"].samples[0, peaks], list(REFLECTORS.values()), rtol=0.003)
    # The gain changes by a few percent across a wavelet, which skews its side lobes by as much.
    assert score(gather, picks, spreading=True) > 26 > 20 > score(gather, picks)


def test_statics_are_taken_out():
    assert score(*deconvolved(statics=np.random.default_rng(0).normal(0, 0.001, len(DEPTHS)))) > 22


@pytest.mark.parametrize("depths", [[300.0], [300.0, 300, 320, 690, 700]])
def test_few_levels_and_gaps_wider_than_the_corridor_leave_no_hole(depths):
    assert score(*deconvolved(np.array(depths))) > 50


def test_a_dead_level_does_not_dim_the_stack():
    gather, picks = deconvolved()
    live = np.arange(len(DEPTHS)) % 3 > 0
    assert score(gather.map(lambda traces: traces.with_live(live)), np.where(live, picks, np.nan)) > 50


def test_a_multiple_outside_the_corridor_stays_in_the_section_alone():
    gather, picks = deconvolved()
    multiple = 0.05 * pulses(0.6 - picks) * (DEPTHS < 360)[:, None]
    gather = gather.map(lambda traces: traces.with_samples(traces.samples + multiple))
    assert score(gather, picks) > 50 > 30 > score(gather, picks, length=0.5)
    section = corridor_stack(gather, CorridorSettings(spreading=False), picks=picks).section
    extra = section["z"].samples[0] - primaries(section.times)
    assert section.times[np.abs(extra).argmax()] == pytest.approx(0.6)


def test_a_modelled_survey_gives_the_wells_coefficients():
    survey = zero_offset_survey(1, levels=41, first=900, spacing=10, samples=500, interval=0.002, peak=40)
    shot = survey.shot
    picks = first_breaks(shot.total, "peak")
    reflections = deconvolve(shot.up, down=shot.down, picks=picks, wavelet=survey.wavelet).reflections
    assert corridor_decibels(corridor_stack(reflections, picks=picks).stack, survey, shot.total.depths) > 20


def in_a_leaning_well(offset, inclination=40.0):
    gather, picks = deconvolved(offset=offset, spreading=True)
    along = (DEPTHS - DEPTHS[0]) / np.cos(np.radians(40))
    east, leaning = along * np.sin(np.radians(40)), np.full(len(along), inclination)
    places = {"x": east, "source_x": east - offset, "measured_depth": 350 + along, "inclination": leaning}
    return replace(gather, stations=replace(gather.stations, **places)), picks


@pytest.mark.filterwarnings("error::vspsep_cli.errors.VspsepWarning")
@pytest.mark.parametrize("offset", [0.0, 20 + 0.84 * (DEPTHS - DEPTHS[0])], ids=["walk-above", "rig source"])
def test_a_deviated_well_is_stacked_by_its_true_positions(offset):
    assert score(*in_a_leaning_well(offset), spreading=True) > 18


def test_a_horizontal_well_is_refused_and_a_distant_source_reported():
    with pytest.raises(DataError, match="vspsep image"):
        score(*in_a_leaning_well(0.0, inclination=88))
    with pytest.warns(VspsepWarning, match="vspsep image"):
        score(*deconvolved(offset=700))


@pytest.mark.parametrize("name", ["strain-rate", "strain"])
def test_a_fibre_gives_the_geophones_stack(name):
    survey = fibre_survey(1, components=("strain-rate", "strain", "z"))
    assert decibels(corridor_of(survey, Component(name)), corridor_of(survey, Component.Z)) > 22
