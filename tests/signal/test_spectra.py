import numpy as np
import pytest

from vspsep_cli.signal.spectra import dominant_period


@pytest.mark.parametrize("top", [30, 90])
def test_the_dominant_period_of_a_flat_band_however_wide(top):
    frequencies = np.fft.rfftfreq(500, 0.004)
    spectrum = np.interp(frequencies, (6, 10, top - 4, top), (0, 1, 1, 0))
    trace = np.roll(np.fft.irfft(spectrum), 100)
    assert dominant_period(trace[None, None]) == pytest.approx(1 / (0.004 * (6 + top) / 2), rel=0.1)
