import numpy as np

from benchmarks.scoring import decibels
from tests.files import as_segy, read_segy, write_config
from tests.pulses import gather_of, pulses

DEPTHS = 300 + 5.0 * np.arange(80)


def test_strain_rate_becomes_z_and_the_gauge_length_is_never_guessed(vspsep):
    rate = (pulses((DEPTHS + 5) / 2500) - pulses((DEPTHS - 5) / 2500)) / 10
    as_segy(gather_of(DEPTHS, z=rate)).with_headers({29: 1}).write("in.sgy")
    assert "fibre.gauge_length" in vspsep("to-velocity strain-rate=in.sgy -o z.sgy", 2).stderr
    write_config(fibre={"gauge_length": 10})
    assert "strain-rate=FILE" in vspsep("to-velocity in.sgy -c survey.yaml -o z.sgy", 1).stderr
    assert not vspsep("to-velocity strain-rate=in.sgy -c survey.yaml -o z.sgy").stderr
    assert decibels(read_segy("z.sgy").component("z").samples, pulses(DEPTHS / 2500)) > 40
