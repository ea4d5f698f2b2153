import numpy as np
import pytest

from vspsep_cli.errors import TooFewLevelsError, VspsepWarning
from vspsep_cli.methods.velocity.attenuation import attenuation
from vspsep_cli.methods.velocity.settings import AttenuationSettings
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS, INTERVAL, SAMPLES = 500 + 15.0 * np.arange(67), 0.002, 400
HERTZ = np.fft.rfftfreq(SAMPLES, INTERVAL)
SOURCE = (HERTZ / 35) ** 2 * np.exp(-((HERTZ / 35) ** 2))


def down_to_each_level(upper, lower):
    """The integral over depth of what is `upper` above 1000 m and `lower` below."""
    return np.minimum(DEPTHS, 1000) * upper + np.maximum(DEPTHS - 1000, 0) * lower


TIMES = down_to_each_level(1 / 2000, 1 / 3200)


def downgoing(q=(40, 90), noise=0.0, seed=0, gauge=None, source=SOURCE):
    """Kjartansson's constant-Q waves, with uneven coupling. `noise` is a fraction of the deepest wave's peak."""
    random = np.random.default_rng(seed)
    delays = [
        (1j * HERTZ[1:, None] / 35) ** (-1 / (np.pi * each)) / speed
        for each, speed in zip(q, (2000, 3200), strict=True)
    ]
    spectra = np.pad(np.exp(-2j * np.pi * HERTZ[1:, None] * down_to_each_level(*delays)).T, ((0, 0), (1, 0))) * source
    if gauge:
        spectra *= 1j * HERTZ * np.sinc(HERTZ * gauge / np.where(DEPTHS < 1000, 2000, 3200)[:, None])
    samples = np.fft.irfft(spectra) * np.exp(random.normal(0, 0.2, (len(DEPTHS), 1)))
    hiss = np.fft.irfft(np.fft.rfft(random.standard_normal(samples.shape)) * np.sqrt(SOURCE))
    samples += noise * np.abs(samples[-1]).max() * hiss / hiss.std()
    return Gather.of({"strain-rate" if gauge else "z": samples}, Stations.in_well(DEPTHS), INTERVAL)


@pytest.mark.filterwarnings("error")
def test_both_methods_find_the_zones_and_their_q():
    table = attenuation(downgoing(noise=0.003)).table
    np.testing.assert_allclose(table["top"], [500, 1000], atol=20)
    np.testing.assert_allclose([table["q"], table["q_by_centroid"]], [[40, 90]] * 2, rtol=0.04)
    np.testing.assert_allclose(table["one_way_time"], np.interp(table["top"], DEPTHS, TIMES), atol=0.004)


def test_uniform_rock_is_one_zone_unless_tops_are_given():
    gather = downgoing((60, 60), noise=0.01)
    assert attenuation(gather, picks=TIMES).table["q"] == pytest.approx([60], rel=0.03)
    table = attenuation(gather, AttenuationSettings(top=(800, 5000)), picks=TIMES).table
    np.testing.assert_allclose([table["top"], table["q"]], [[500, 800], [60, 60]], rtol=0.08)


def test_the_uncertainty_covers_the_truth_as_often_as_it_claims():
    settings = AttenuationSettings(top=(1000,))
    tables = [attenuation(downgoing(noise=0.02, seed=seed), settings, picks=TIMES).table for seed in range(20)]
    errors = np.array([np.abs(table["q"] - [40, 90]) / table["q_uncertainty"] for table in tables])
    assert 0.58 < np.mean(errors < 1) < 0.88
    assert np.mean(errors < 2) > 0.9


def test_a_fibres_gauge_is_not_taken_for_absorption():
    gather, settings = downgoing(gauge=12), AttenuationSettings(top=(1000,))
    known = attenuation(gather, settings, picks=TIMES, gauge_length=12).table
    np.testing.assert_allclose(known["q"], [40, 90], rtol=0.04)
    with pytest.warns(VspsepWarning, match="fibre.gauge_length"):
        assert np.abs(attenuation(gather, settings, picks=TIMES).table["q"] / [40, 90] - 1).max() > 0.08


@pytest.mark.parametrize(
    ("q", "levels", "band", "words"),
    [
        ((1e6, 1e6), slice(None), None, "too small to tell"),
        ((40, 40), slice(20, 25), None, "too short"),
        ((40, 40), slice(None), (25, 47), "band is too narrow"),
        ((-60, -60), slice(None), None, "grow with depth"),
    ],
)
def test_what_the_data_cannot_settle_is_left_empty(q, levels, band, words):
    gather = downgoing(q, noise=0.01).select(levels)
    with pytest.warns(VspsepWarning, match=words):
        table = attenuation(gather, AttenuationSettings(band=band), picks=TIMES[levels]).table
    assert np.isnan(table["q"]).all()
    assert words in table["reason"][0]


def test_a_wave_that_outlasts_the_window_gives_no_q():
    gather = downgoing((50, 50), source=np.exp(-0.5 * ((HERTZ - 35) / 3) ** 2))
    with pytest.warns(VspsepWarning, match="narrow"):
        assert np.isnan(attenuation(gather, picks=TIMES).table["q"]).all()


def test_three_levels_are_refused():
    with pytest.raises(TooFewLevelsError):
        attenuation(downgoing().select(slice(3)))
