import numpy as np

from benchmarks.scoring import decibels
from tests.files import as_segy, read_segy
from tests.pulses import straight_rays


def test_repeats_become_one_station_under_the_first_shots_headers(vspsep):
    depths = 300 + 15.0 * np.arange(6)
    shots = [as_segy(straight_rays(depths, 100, np.zeros(6), record=record)[0]) for record in (1, 2, 3)]
    shots[1].samples *= 0.05
    for number, shot in enumerate(shots):
        shot[::-1].write(f"{number}.sgy")
    assert "record 2" in vspsep("stack 0.sgy 1.sgy 2.sgy -o out.sgy").stderr
    out, first = read_segy("out.sgy"), shots[0][::-1]
    assert decibels(out.samples, first.samples) > 100
    assert all(np.array_equal(out.headers[byte], first.headers[byte]) for byte in (9, 29, 41))
