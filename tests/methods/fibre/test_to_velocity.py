import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import fibre_survey
from tests.pulses import INTERVAL, gather_of, noise, pulses
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.fibre.settings import ToVelocitySettings
from vspsep_cli.methods.fibre.velocity import to_velocity
from vspsep_cli.survey.components import Component

pytestmark = pytest.mark.filterwarnings("error::vspsep_cli.errors.VspsepWarning")

DEPTHS = 200 + 4.0 * np.arange(120)


def velocity(depths):
    """A P wave, its reflection and a slower wave."""
    return pulses(depths / 2500) - 0.3 * pulses((1600 - depths) / 2500) + 0.3 * pulses(0.2 + depths / 1500)


def strain_rate(depths=DEPTHS, gauge=10.0):
    return (velocity(depths + gauge / 2) - velocity(depths - gauge / 2)) / gauge


def converted(samples, depths=DEPTHS, gauge=10.0, **settings):
    gather = gather_of(depths, **{"strain-rate": samples})
    return to_velocity(gather, ToVelocitySettings(**settings), gauge_length=gauge).velocity["z"].samples


@pytest.mark.parametrize(("gauge", "scale", "least"), [(2.0, 1e-12, 35), (10.0, 1, 45), (30.0, 1e12, 25)])
def test_the_gauge_is_undone(gauge, scale, least):
    """The longest gauge has its notch at 50 Hz for the slow wave."""
    assert decibels(converted(scale * strain_rate(gauge=gauge), gauge=gauge), scale * velocity(DEPTHS)) > least


def test_noise_is_not_amplified_unless_the_damping_is_taken_away():
    noisy = strain_rate() + noise((len(DEPTHS), 400), 0.1 * strain_rate().std())
    damped, undamped = (decibels(converted(noisy, damping=each), velocity(DEPTHS)) for each in (1, 1e-6))
    assert damped > max(20, undamped + 5)


def test_common_mode_noise_and_faded_channels_are_left_out():
    samples = strain_rate() + noise((1, 400), strain_rate().std()) + noise((len(DEPTHS), 400), 1e-4, seed=1)
    samples[[7, 60, 61]] += noise((3, 400), 0.1, seed=2)
    assert decibels(converted(samples), velocity(DEPTHS)) > 25


def test_gaps_a_return_leg_and_channels_above_ground():
    depths = np.sort(np.concatenate([[-8.0, -4], DEPTHS, DEPTHS[::2] + 1.3]))
    samples = strain_rate(depths)
    samples[:2], samples[50:54] = noise((2, 400), 1), 0
    live = (depths > 0) & samples.any(axis=1)
    assert decibels(converted(samples, depths), velocity(depths) * live[:, None]) > 33


@pytest.mark.parametrize("name", [Component.STRAIN_RATE, Component.STRAIN])
def test_a_modelled_fibre_gives_its_geophones(name):
    total = fibre_survey(1, components=("strain-rate", "strain", "z")).shot.total
    found = to_velocity(total.with_components({name: total[name]}), gauge_length=8).velocity
    assert decibels(found["z"].samples, total["z"].samples) > 40


def test_what_a_fibre_cannot_give_is_reported():
    broadside = pulses(0.3 + DEPTHS / 12_000)
    for samples, depths, gauge, cause in [
        (strain_rate(DEPTHS[:15]), DEPTHS[:15], 10, "hardly longer"),
        (strain_rate(gauge=60), DEPTHS, 60, "notch"),
        (np.gradient(broadside, INTERVAL, axis=1), DEPTHS, 10, "broadside"),
        (noise((20, 400), 1), DEPTHS[:20], 10, "no first arrival"),
    ]:
        with pytest.warns(VspsepWarning) as said:
            converted(samples, depths, gauge)
        assert any(cause in str(each.message) for each in said)
    with pytest.raises(DataError, match="too few channels"):
        converted(strain_rate(DEPTHS[:5]), DEPTHS[:5])
