from pathlib import Path

import numpy as np

from tests.files import joined, read_segy
from tests.small import shots


def test_a_good_file_passes_in_silence_with_an_empty_table(vspsep):
    (good := shots(2)).write("in.sgy")
    assert not vspsep("clean in.sgy -o out.sgy --table found.csv").stderr
    np.testing.assert_array_equal(read_segy("out.sgy").samples, good.samples.astype(np.float32))
    assert Path("found.csv").read_text() == "record,depth,component,trouble,measured_depth,start,end,frequency\n"


def test_the_unrotated_deviated_sample_passes_in_silence(vspsep):
    root = Path(__file__).parents[2]
    assert not vspsep(f"clean {root}/sample_data/deviated.sgy -c {root}/configs/deviated.yaml -o out.sgy").stderr


def test_it_says_what_it_did_and_leaves_auxiliary_traces_alone(vspsep):
    recorded = joined(shots(2)[::-1], shots()[:1].with_headers({29: 4}))
    good = recorded.samples.copy()
    recorded.samples[[0, -1], 100] += 9
    recorded.write("in.sgy")
    assert "spikes were replaced" in vspsep("clean in.sgy -o out.sgy --noise noise.sgy --table found.csv").stderr
    out = read_segy("out.sgy").samples
    np.testing.assert_allclose(out[:-1], good[:-1], atol=0.02)
    np.testing.assert_allclose(out[-1], recorded.samples[-1], rtol=1e-6)
    np.testing.assert_allclose((out + read_segy("noise.sgy").samples)[:-1], recorded.samples[:-1], atol=1e-5)
    assert Path("found.csv").read_text().splitlines()[1:] == ["2,419.1,r,spike,419.1,0.2,0.2,"]
    assert not vspsep("clean in.sgy --no-spikes --no-bursts -o out.sgy").stderr
