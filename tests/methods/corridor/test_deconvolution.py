from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import decibels
from tests.methods.arrivals.wavelets import causal_pulses
from tests.pulses import TIMES, WAVELET, gather_of, pulses
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.corridor.deconvolution import deconvolve, matched_wavelet
from vspsep_cli.signal.wavelets import Ormsby, Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS = 300 + 5.0 * np.arange(40)
DIRECT, REFLECTED = DEPTHS / 2500, (1300 - DEPTHS) / 2500


def deconvolved(up, down, picks=None, *, wavelet):
    return deconvolve(up, down=down, picks=picks, wavelet=wavelet).reflections


def signature(times):
    """Neither zero-phase nor short: a skewed pulse and a multiple."""
    return (
        pulses(times, Ricker(35.0))
        + 0.5 * pulses(times + 0.004, Ricker(35.0))
        - 0.4 * pulses(times + 0.09, Ricker(35.0))
    )


def waves(name="z", sign=-1, *, scale=1.0, offset=50.0):
    """Up and down over an increase of impedance with a coefficient of 0.1."""
    stations = Stations.in_well(DEPTHS, offset=offset)
    parts = (0.1 * sign * signature(REFLECTED), signature(DIRECT))
    return [Gather.of({name: scale * part}, stations, TIMES[1], start=-0.05) for part in parts]


@pytest.mark.parametrize(
    ("name", "sign", "offset"),
    [
        ("z", -1, 0),
        ("along-ray", -1, 50),
        ("hydrophone", 1, 0),
        ("strain", 1, 0),
        ("strain-rate", 1, 0),
        ("p", 1, 50),
        ("s", 1, 50),
        ("r", 1, 50),
        ("r", -1, 0),
    ],
)
@pytest.mark.parametrize("scale", [1e-20, -1e20])
def test_an_increase_of_impedance_is_positive_on_any_component(name, sign, offset, scale):
    result = deconvolved(*waves(name, sign, scale=scale, offset=offset), DIRECT - 0.05, wavelet=WAVELET)
    assert decibels(result[name].samples, 0.1 * pulses(REFLECTED)) > 35


@pytest.mark.parametrize("wavelet", [pulses, causal_pulses])
def test_without_picks_reflections_follow_the_peak_of_a_zero_phase_wave_and_the_onset_of_a_causal_one(wavelet):
    up, down = gather_of(DEPTHS, z=-0.1 * wavelet(REFLECTED)), gather_of(DEPTHS, z=wavelet(DIRECT))
    samples = deconvolved(up, down, wavelet=WAVELET)["z"].samples
    np.testing.assert_allclose(TIMES[samples.argmax(axis=1)], REFLECTED, atol=0.002)


def test_a_level_that_is_dead_in_down_is_dead():
    up, down = waves()
    live = np.arange(len(DEPTHS)) != 4
    result = deconvolved(up, down.map(lambda traces: traces.with_live(live)), wavelet=WAVELET)
    assert np.array_equal(result["z"].samples.any(axis=1), live)


def test_a_wavelet_beyond_the_band_of_the_data_is_reported():
    with pytest.warns(VspsepWarning, match="narrower"):
        deconvolved(*waves(), wavelet=Ormsby((5, 10, 180, 220)))


def test_the_matched_wavelet_is_that_of_the_direct_wave():
    down = Gather.of({"z": pulses(DIRECT)}, Stations.in_well(DEPTHS), TIMES[1])
    assert matched_wavelet(down).peak == pytest.approx(WAVELET.peak, rel=0.1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda down: down.select(slice(1, None)), "stations"),
        (lambda down: replace(down, interval=0.001), "samples at"),
        (lambda down: replace(down, start=0.0), "samples at"),
        (lambda down: replace(down, stations=Stations.in_well(DEPTHS + 1, offset=50)), "depths"),
        (lambda down: replace(down, stations=Stations.in_well(DEPTHS, offset=50, record=2)), "records"),
        (lambda down: replace(down, stations=Stations.in_well(DEPTHS, offset=500)), "offsets"),
        (lambda down: waves("p")[1], "one holds z and the other p"),
        (lambda down: waves()[0], "no weaker"),
    ],
)
def test_waves_that_do_not_match_are_refused(change, cause):
    up, down = waves()
    with pytest.raises(DataError, match=cause):
        deconvolved(up, change(down), wavelet=WAVELET)
