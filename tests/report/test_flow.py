"""Which steps each kind of survey gets, and the size of its page."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vspsep_cli
from vspsep_cli.plotting.sections import DEPTH, Section
from vspsep_cli.report.flow import Flow, Supplied
from vspsep_cli.report.survey_kind import SurveyKind
from vspsep_cli.report.views import View, encoded
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS = 500 + 20.0 * np.arange(12)
ELASTIC = Supplied(has_vp=True, has_vs=True)


def gather(components="z", depths=DEPTHS, offset=30.0):
    stations = Stations.in_well(depths, offset=offset)
    return Gather.of({name: np.eye(len(depths)) for name in components.split()}, stations, 0.002)


def walk_above():
    stations = gather().stations
    east = 0.8 * (DEPTHS - 500)
    return replace(gather(), stations=replace(stations, x=east, source_x=east - 30, inclination=np.full(12, 39.0)))


@pytest.mark.parametrize(
    ("gathers", "supplied", "described", "steps"),
    [
        (
            [gather("z h1 h2", np.repeat(DEPTHS, 2))],
            Supplied(log=Path("well.las")),
            "A zero-offset VSP on geophones in a vertical well",
            "clean edit stack pick time-depth separate deconvolve corridor-stack attenuation tie",
        ),
        (
            [gather("strain-rate", np.repeat(DEPTHS, 2))],
            Supplied(),
            "on a fibre",
            "stack clean pick time-depth separate deconvolve corridor-stack attenuation",
        ),
        (
            [gather("z h1 h2", offset=600)],
            Supplied(),
            "An offset VSP",
            "clean rotate edit pick time-depth separate deconvolve",
        ),
        (
            [gather("z r", offset=offset) for offset in range(300, 1200, 100)],
            ELASTIC,
            "A walkaway VSP",
            "clean pick time-depth separate deconvolve image image anisotropy",
        ),
        (
            [gather(), gather(offset=700)],
            Supplied(),
            "An offset VSP",
            "clean pick time-depth separate deconvolve edit edit corridor-stack attenuation",
        ),
        (
            [walk_above()],
            ELASTIC,
            "A walk-above VSP on geophones in a deviated well",
            "clean pick time-depth separate deconvolve corridor-stack attenuation image",
        ),
        ([gather(depths=DEPTHS[:2])], Supplied(), "A zero-offset VSP", "clean pick time-depth"),
    ],
)
def test_each_kind_of_survey_gets_its_steps(gathers, supplied, described, steps):
    kind = SurveyKind.of(vspsep_cli.open_survey(*gathers), uncorrelated=False)
    flow = Flow(Path("job"), supplied, [Path("raw.sgy")])
    flow.complete(kind)
    assert described in str(kind)
    assert [stage.command for stage in flow.stages] == steps.split()
    assert ("tie" in steps) != ("The tie" in flow.left_out)


def test_a_rig_source_over_a_deviated_well_is_told_from_an_offset_one_by_its_records():
    east = 1.5 * (DEPTHS - 500)
    rig, far = (
        replace(each, stations=replace(each.stations, x=east, offset=east + away, record=np.full(12, record)))
        for each, away, record in ((gather(), 30, 7), (gather(offset=300), 300, 8))
    )
    kind = SurveyKind.of(vspsep_cli.open_survey(far, rig), uncorrelated=False)
    assert (kind.near_gathers, kind.nearest) == (1, {"offset": "29:361", "record": ["7"]})


def test_uncorrelated_records_are_correlated_first():
    flow = Flow(Path("job"), Supplied(), [Path("raw.sgy")])
    flow.complete(SurveyKind.of(vspsep_cli.open_survey(gather()), uncorrelated=True))
    assert [stage.command for stage in flow.stages[:2]] == ["correlate", "clean"]
    assert flow.stages[1].inputs == [Path("job/correlated.sgy")]


def test_the_viewers_stay_small_for_any_survey():
    """Noise over many decades of amplitude is the worst that there is to compress."""
    random = np.random.default_rng(0)
    noise = (random.choice([-1, 1], (800, 2100)) * 4000 ** random.random((800, 2100))).astype(np.float32)
    section = Section("", "z", noise, np.arange(800.0), DEPTH, 0.001 * np.arange(2100))
    assert len(json.dumps(encoded({"all": [View("", dict.fromkeys("abc", section))] * 3}))) < 9e6
