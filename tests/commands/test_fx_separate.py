import numpy as np
import pytest

from benchmarks.surveys import offset_survey
from tests.files import as_segy, read_segy, write_config
from vspsep_cli.methods.modes.fx import split_modes
from vspsep_cli.methods.modes.settings import FxSettings


@pytest.fixture
def survey(folder):
    survey = offset_survey(1, offsets=(300.0, 500.0), levels=12, first=700.0, samples=250, interval=0.004)
    as_segy(*(shot.total for shot in survey.shots)).write("in.sgy")
    write_config(velocities=survey.earth)
    return survey


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        (
            "--method herrmann --window 5 --p-down-band 20:50 --s-up-band 0:30 "
            "--outside-weight 0.05 --up-weight 0.5 --stabiliser 0.02",
            {
                "window": 5,
                "method": "herrmann",
                "p_down_band": (20, 50),
                "s_up_band": (0, 30),
                "outside_weight": 0.05,
                "up_weight": 0.5,
                "stabiliser": 0.02,
            },
        ),
    ],
)
def test_options_reach_the_method(vspsep, survey, flags, options):
    vspsep(f"fx-separate in.sgy -c survey.yaml --p p.sgy --s s.sgy {flags}")
    expected = [split_modes(shot.total, FxSettings(**options), velocities=survey.earth) for shot in survey.shots]
    for name in "ps":
        samples = np.vstack([getattr(shot, name)[name].samples for shot in expected])
        np.testing.assert_array_equal(read_segy(f"{name}.sgy").samples, samples)
