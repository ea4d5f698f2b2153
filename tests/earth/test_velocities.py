import numpy as np
import pytest

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.tables.velocities import read_velocities, velocities_from_layers
from vspsep_cli.survey.config.earth import Layer


def test_layers_are_lossless_and_isotropic_unless_they_say_otherwise(tmp_path):
    (tmp_path / "layers.csv").write_text("top,vp,Q,epsilon,delta\n0,2000,,,\n500,3000,60,0.2,0.1\n")
    listed = velocities_from_layers([Layer(0, 2000), Layer(500, 3000, q=60, epsilon=0.2, delta=0.1)])
    for model in (listed, read_velocities(tmp_path / "layers.csv")):
        np.testing.assert_array_equal([model.q, model.epsilon, model.delta], [[np.inf, 60], [0, 0.2], [0, 0.1]])
        assert (model.absorbs, model.is_anisotropic) == (True, True)
        upper = model.select(slice(1))
        assert (upper.absorbs, upper.is_anisotropic) == (False, False)


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ({"q": 0.02}, "give Q itself"),
        ({"epsilon": 15}, "not percentages"),
        ({"vs": 0, "delta": 0.1}, "is water"),
        ({"vs": 1500, "delta": -0.3}, "lower than its `vs` allows"),
    ],
)
def test_what_no_rock_can_be_is_refused(given, fault):
    with pytest.raises(SettingsError, match=fault):
        VelocityModel.of(0, 2000, **given)
