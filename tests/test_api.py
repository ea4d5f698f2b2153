import subprocess
import sys

import numpy as np
import pytest

import vspsep_cli
from tests import small
from tests.files import read_segy, write_config


@pytest.fixture
def gather(folder):
    small.shots(2).write("in.sgy")
    write_config(velocities=small.VELOCITIES)
    return next(vspsep_cli.read_gathers("in.sgy"))


def test_every_declared_name_exists_and_importing_is_light():
    assert all(getattr(vspsep_cli, name).__name__ == name for name in vspsep_cli.__all__)
    subprocess.run([sys.executable, "-c", "import sys, vspsep_cli; assert 'numpy' not in sys.modules"], check=True)


@pytest.mark.parametrize("method", ["moveout-separate", "fxi-radon", "fk-separate"])
def test_process_writes_what_the_command_does(vspsep, gather, method):
    vspsep(f"{method} in.sgy --up command.sgy")
    vspsep_cli.process(lambda each: vspsep_cli.split_directions(each, method).up, "in.sgy", output="python.sgy")
    np.testing.assert_array_equal(read_segy("python.sgy").samples, read_segy("command.sgy").samples)


@pytest.mark.parametrize("method", ["cg-radon", "fk-separate", "parametric-separate"])
def test_split_modes_gives_what_the_command_does(vspsep, gather, method):
    vspsep(f"{method} in.sgy -c survey.yaml --s-up command.sgy")
    found = vspsep_cli.split_modes(gather, vspsep_cli.VelocityModel.of(0, 2500, 1400), method).s_up["s"].samples
    np.testing.assert_allclose(read_segy("command.sgy").samples[: len(found)], found, atol=1e-5)


def test_mistakes_raise_the_declared_errors(gather):
    with pytest.raises(vspsep_cli.SettingsError, match="fxi-radon"):
        vspsep_cli.split_directions(gather, "radon")
    with pytest.raises(vspsep_cli.SettingsError, match="input"):
        vspsep_cli.process(lambda each: each, "in.sgy", output="in.sgy")
    with pytest.raises(vspsep_cli.DataError, match="too few levels"):
        vspsep_cli.split_directions(gather.select(slice(2)))
