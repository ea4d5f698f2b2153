import numpy as np
import pytest

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.signal.wavelets import Ricker, SampledWavelet, named_wavelet


def test_an_ormsby_wavelet_has_peak_one_and_a_trapezoid_spectrum():
    wavelet = named_wavelet("Ormsby:5,10,40,60")
    spectrum = wavelet.spectrum(5000, 0.002).real
    assert wavelet.at(np.zeros(1)) == pytest.approx(1)
    trapezoid = np.interp(np.fft.rfftfreq(5000, 0.002), [5, 10, 40, 60], [0, 1, 1, 0])
    np.testing.assert_allclose(spectrum / spectrum[250], trapezoid, atol=0.01)


def test_a_delayed_spectrum_is_the_delayed_wavelet():
    found = np.fft.irfft(Ricker(25).spectrum(256, 0.002, delay=0.1013))
    np.testing.assert_allclose(found, Ricker(25).at(0.002 * np.arange(256) - 0.1013), atol=1e-9)


@pytest.mark.parametrize("interval", [0.0005, 0.004])
def test_a_sampled_wavelet_is_resampled(interval):
    sampled = SampledWavelet(Ricker(25).at(0.001 * np.arange(-100, 101)), 0.001, -0.1)
    times = interval * np.arange(-50, 50)
    np.testing.assert_allclose(sampled.at(times), Ricker(25).at(times), atol=1e-6)


@pytest.mark.parametrize("text", ["ricker", "ricker:-5", "ricker:nan", "ormsby:1,2,3", "ormsby:9,8,30,40"])
def test_bad_wavelets(text):
    with pytest.raises(SettingsError, match="not a wavelet"):
        named_wavelet(text)


def test_a_wavelet_past_nyquist_is_refused():
    with pytest.raises(SettingsError, match="Nyquist"):
        Ricker(100).spectrum(64, 0.004)


def test_a_boundary_belongs_to_the_layer_below_and_the_first_layer_extends_upward():
    assert VelocityModel.of([50, 100], [2000, 3000]).vp_at([0, 99.9, 100]).tolist() == [2000, 2000, 3000]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (([0, 0], 2000), "increasing `top`"),
        ((0, 2.4, 1.3), "km/s"),
        ((0, 1200, 2000), "`vs` at or above `vp`"),
        ((0, 2000, 1000, 2.1), "g/cm³"),
        (([0, 10], 2000, [1000, 0]), "on top only"),
    ],
)
def test_impossible_models(columns, words):
    with pytest.raises(SettingsError, match=words):
        VelocityModel.of(*columns)
