import numpy as np
import pytest

from tests.pulses import INTERVAL, gather_of, pulses
from vspsep_cli.methods.modelling.troubles import with_troubles
from vspsep_cli.survey.config.troubles import Troubles

DEPTHS = 300 + 5.0 * np.arange(40)
WAVE = pulses(DEPTHS / 2500) * 400 / DEPTHS[:, None]
GOOD = gather_of(DEPTHS, z=WAVE, r=0.5 * WAVE, t=0 * WAVE)
KINDS = [name for name in Troubles.__struct_fields__ if name not in ("mains", "tube_velocity")]


def added(component="z", **troubles):
    return (with_troubles(GOOD, Troubles(**troubles), np.random.default_rng(1)) - GOOD)[component].samples


def test_no_troubles_change_nothing():
    assert not added().any()


@pytest.mark.parametrize("kind", KINDS)
def test_each_trouble_shows_and_leaves_dead_traces_dead(kind):
    assert np.abs(added(**{kind: 0.5})).max() > 0.003
    assert not added("t", **{kind: 0.5}).any()


@pytest.mark.parametrize("kind", ["spikes", "bursts", "ringing_levels", "reversed_levels", "faded_channels", "casing"])
def test_a_share_is_that_of_the_traces(kind):
    assert added(**{kind: 0.25}).any(axis=1).sum() == 10


def test_one_trouble_does_not_change_another():
    np.testing.assert_allclose(added(hum=0.1, spikes=0.2), added(hum=0.1) + added(spikes=0.2), atol=1e-5)


def test_hum_is_at_the_mains_frequency():
    spectrum = np.abs(np.fft.rfft(added(hum=0.1, mains=60))).sum(axis=0)
    assert np.fft.rfftfreq(400, INTERVAL)[spectrum.argmax()] == 60


def test_tube_waves_run_along_the_hole_at_their_velocity():
    starts = INTERVAL * (np.abs(added(tube_waves=1, tube_velocity=1000)) > 0.05).argmax(axis=1)
    assert 1 / np.polyfit(DEPTHS, starts, 1)[0] == pytest.approx(1000, rel=0.02)
    assert not added("r", tube_waves=1).any()
