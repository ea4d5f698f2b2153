"""One filter a shot, which turns its signature into a wavelet common to all (Higgins, 1998, section 5.5)."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats, amplitude_scale
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.source.settings import ShapingSettings
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.prediction import predicted
from vspsep_cli.signal.wavelets import Wavelet
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.signatures import Signatures

_WATER_LEVEL = 1e-5  # of a signature's peak power
_OVER_NOISE = 4.0  # the water level's least height, in noise powers
_QUIET_STRETCHES = 24  # in a signature, of which the quietest is taken for noise
_POOR_FIT = 0.05  # of the wavelet's energy
_DEFAULTS = ShapingSettings()


@dataclass(frozen=True)
class ShapingFit(Diagnostic):
    """`shortfall` is the share of the wavelet's energy by which the worst shaped signature misses it."""

    shortfall: float

    @property
    def warning(self) -> str | None:
        if self.shortfall <= _POOR_FIT:
            return None
        return (
            "some signatures are too weak or noisy in part of the wavelet's band, and fall short of it; "
            "look at `shaped_signatures=`, and choose a narrower `wavelet=`"
        )


@dataclass(frozen=True)
class Shaping(Result):
    """`filters` and the signatures' `spectra` are (record, frequency)."""

    gather: Gather
    signatures: Signatures
    band: Band
    spectra: Complexes
    filters: Complexes
    delay: float

    @property
    def shaped(self) -> Gather:
        filters = self.filters[np.searchsorted(self.signatures.records, self.gather.stations.record)]
        room = (self.band.length - self.band.samples) // 3

        def shape(traces: Traces) -> Traces:
            return traces.with_samples(self.band.inverse(self.band.forward(_continued(traces.samples, room)) * filters))

        return self.gather.map(shape)

    @property
    def shaped_signatures(self) -> Gather:
        """One trace a shot, with the wavelet's centre in the middle."""
        start = round(self.delay - self.gather.interval * self.band.samples / 2, 3)
        centring = np.exp(2j * np.pi * self.band.frequencies * start)
        traces = Traces.of(self.band.inverse(self.spectra * self.filters * centring), flagged=~self.signatures.fresh)
        _, first = np.unique(self.gather.stations.record, return_index=True)
        stations = self.gather.stations[first]
        at_source = stations.at_depth(stations.source_depth)
        return Gather({Component.HYDROPHONE: traces}, at_source, self.gather.interval, start)


@method
def shape_source(
    gather: Gather, settings: ShapingSettings = _DEFAULTS, *, signatures: Signatures, wavelet: Wavelet
) -> Shaping:
    """Equation 5.14, with `stabiliser` as a fraction of each signature's peak power.

    Without one, the divisor is held above a water level instead, which leaves the well-measured frequencies exact.
    """
    delay, stabiliser = settings.delay, settings.stabiliser
    if not abs(delay) < (record := gather.interval * gather.sample_count):
        raise SettingsError(f"`delay={delay:g}` is longer than the record of {record:g} s; give it in seconds")
    duration = signatures.interval * signatures.samples.shape[1]
    band = Band.whole(gather.sample_count, gather.interval, padding=2 * duration + abs(signatures.start) + abs(delay))
    spectra = _on_band(signatures, band)
    power = np.abs(spectra) ** 2
    peak = power.max(axis=1, keepdims=True)
    if stabiliser is None:
        divisor = np.maximum(power, np.maximum(_WATER_LEVEL * peak, _OVER_NOISE * _noise_power(signatures, band)))
    else:
        divisor = power + stabiliser * peak
    inverse = np.divide(
        spectra.conj(), divisor, out=np.zeros_like(spectra), where=signatures.fired[:, None] & (divisor > 0)
    )
    desired = wavelet.spectrum(band.length, band.interval, delay=delay)
    note(ShapingFit(_greatest_shortfall((spectra * inverse)[signatures.fired], desired)))
    return Shaping(gather, signatures, band, spectra, desired * inverse, delay)


def _continued(traces: Floats, count: int) -> Floats:
    """With a predicted tail. A cut end has low frequencies that no airgun has, which the filter would magnify."""
    scale = amplitude_scale(traces)
    tail = predicted(traces.T.astype(complex) / scale, count).real.T
    return np.hstack([traces, tail * (scale * np.hanning(2 * count)[count:])])


def _on_band(signatures: Signatures, band: Band) -> Complexes:
    """The spectra that the signatures would have if sampled like the traces, by the chirp z-transform."""
    length = signatures.samples.shape[1]
    lags = np.arange(1 - length, band.count)
    chirp = np.exp(1j * np.pi * signatures.interval * band.frequencies[1] * lags**2)
    size = fft.next_fast_len(len(lags))
    weighted = signatures.samples * chirp[length - 1 :: -1].conj()
    sums = fft.ifft(fft.fft(weighted, size) * fft.fft(chirp, size))[:, length - 1 : len(lags)]
    placed = np.exp(-2j * np.pi * band.frequencies * signatures.start) * signatures.interval / band.interval
    return sums * chirp[length - 1 :].conj() * placed * (band.frequencies * signatures.interval <= 0.5 + 1e-9)


def _noise_power(signatures: Signatures, band: Band) -> Floats:
    """At each frequency, were the noise white. (record, 1)."""
    length = signatures.samples.shape[1]
    stretch = min(max(length // _QUIET_STRETCHES, 8), length)
    stretches = signatures.samples[:, : length - length % stretch].reshape(len(signatures.samples), -1, stretch)
    variance = stretches.var(axis=2, dtype=float).min(axis=1, keepdims=True)
    return variance * length * (signatures.interval / band.interval) ** 2


def _greatest_shortfall(passed: Complexes, desired: Complexes) -> float:
    """The share of the wavelet's energy by which the worst shot misses it. `passed` is (shot, frequency)."""
    power = np.abs(desired) ** 2
    return float(np.max(np.abs(1 - passed) ** 2 @ power, initial=0) / (power.sum() or 1))
