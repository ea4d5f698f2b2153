"""Telling arrivals from steady noise and from sweeps, by how the energy at each frequency is spread over time.

Traces are (station, channel, time), and frequencies are in cycles per sample.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.signal.trends import neighbourhoods

_STATIONS_SAMPLED = 16  # enough for a median that a few bad stations cannot move
_BAND_STEP = np.sqrt(2)  # between the centres of the trial bands, each of which is an octave wide
_FEWEST_CYCLES = 6  # in the record, for a band's power to have a median
_END_SHARE = 0.06  # of a record at each end, where cutting off steady noise looks like a transient
_END_SAMPLES = 5  # of a band's envelope, over which that transient is smeared
_FADE_CYCLES = 3  # of a pass band's edge, over which the ends of the record are faded
_LEAKAGE = 1e-7  # of the mean power, which that cut leaves in every band
_NEAR_LEAKAGE = 1e-3  # of a band's peak power, which it leaves in those within an octave
_QUIET_SHARE = 0.2  # of a record, which lies ahead of the arrivals or after them
_CLEAR_CONTRAST = 2.0  # times the contrast that noise alone reaches
_LOUD = 0.01  # of the peak power in the best band; a band with more noise must be among the clearest
_BROADBAND = 0.1  # the same, for a transient in the top band
_FLANK_BANDS = 2  # an octave
_MUCH_NOISE = 0.1  # of the record's energy; less does not hinder picking, and filters smear onsets
_MUCH_RUMBLE = 0.5  # the same below the band, where a short record has too few cycles to tell noise surely
_SWEEP_BLOCKS = 24  # into which a record is cut, to follow a sweep's frequency
_SWEEP_CONTRAST = 10.0  # of a frequency's loudest block over its median one
_SWEEP_SHARE = 0.2  # of the record, that a sweep takes at the least
_SWEEP_ORDER = 0.9  # the correlation of time with frequency


@dataclass(frozen=True)
class PassBand:
    """Passes all from `low` to `high`, and nothing half an octave beyond them. An end that is None is open."""

    low: float | None = None
    high: float | None = None

    def fade(self, count: int) -> float:
        """The samples faded at each end of a record, where noise that stopped dead would leak into the band."""
        edge = self.low or self.high
        return min(_FADE_CYCLES / edge, count / 4) if edge else 0

    def applied(self, traces: Floats) -> Floats:
        """With zero phase."""
        if self.low is None and self.high is None:
            return traces
        count = traces.shape[-1]
        length = fft.next_fast_len(count + count // 4, real=True)
        frequencies = np.maximum(fft.rfftfreq(length), 1e-12)
        beyond = np.maximum(frequencies / (self.high or np.inf), (self.low or 0) / frequencies)
        gain = np.cos(np.pi / 2 * np.clip((beyond - 1) / (_BAND_STEP - 1), 0, 1)) ** 2
        faded = traces * _faded_ends(count, self.fade(count))
        return fft.irfft(fft.rfft(faded, length) * gain.astype(np.float32), length)[..., :count]


def transient_band(traces: Floats) -> PassBand:
    """The band of the arrivals, closed at each end beyond which steady noise holds much of the energy."""
    count = traces.shape[-1]
    centres = 0.5 / _BAND_STEP ** np.arange(1, 2 * np.log2(count / (2 * _FEWEST_CYCLES)))[::-1]
    if len(centres) < 3:
        return PassBand()
    spectra = fft.rfft(_sampled(traces) * _faded_ends(count, _END_SHARE * count / 2))
    leakage = _LEAKAGE * np.square(np.abs(spectra)).sum(axis=(1, 2))[:, None]
    contrasts, peaks, quiets = np.array([_contrast(spectra, centre * count, leakage) for centre in centres]).T
    loudest_near = peaks[neighbourhoods(len(peaks), 2 * _FLANK_BANDS + 1)].max(axis=1)
    contrasts[peaks < _NEAR_LEAKAGE * loudest_near] = 0
    by_chance = 1 + 1 / np.sqrt(len(spectra))
    among_the_clearest = contrasts > max(min(np.sqrt(contrasts.max()), _CLEAR_CONTRAST**2), by_chance)
    if not among_the_clearest.any():
        return PassBand()
    best = np.argmax(peaks * among_the_clearest)
    clear = among_the_clearest | ((contrasts > _CLEAR_CONTRAST) & (quiets < _LOUD * peaks[best]))
    if clear[-1] and peaks[-1] > _BROADBAND * peaks[best]:
        return PassBand()  # it is a spike or a step, which is clear wherever there is nothing else
    # A weak arrival may be clear in one band alone, but those beside it hold its flanks.
    is_flank = (np.abs(np.arange(len(centres)) - best) <= _FLANK_BANDS) & (quiets < peaks[best])
    noisy = np.flatnonzero(~clear & ~is_flank)
    power = np.square(np.abs(spectra)).sum(axis=1)
    power /= power.sum(axis=1, keepdims=True) + 1e-30
    frequencies = fft.rfftfreq(count)
    low = high = None
    # Loud noise spills into the next band, so that one is given up too where the arrivals can spare it.
    if (below := noisy[noisy < best]).size and np.median(power @ (frequencies < centres[below[-1]])) > _MUCH_RUMBLE:
        low = float(centres[below[-1] + 1 + (best - below[-1] > _FLANK_BANDS + 1)])
    if (above := noisy[noisy > best]).size and np.median(power @ (frequencies > centres[above[0]])) > _MUCH_NOISE:
        high = float(centres[above[0] - 1 - (above[0] - best > _FLANK_BANDS + 1)])
    return PassBand(low, high)


def holds_sweep(traces: Floats) -> bool:
    """Whether the frequencies are loudest one after another, over much of the record, as a vibrator sends them."""
    sampled, size = _sampled(traces), traces.shape[-1] // _SWEEP_BLOCKS
    if size < 16:
        return False
    blocks = sampled[..., : size * _SWEEP_BLOCKS].reshape(*sampled.shape[:2], _SWEEP_BLOCKS, size)
    power = np.median(np.square(np.abs(fft.rfft(blocks * np.hanning(size)))).sum(axis=1), axis=0)
    loudest = power.max(axis=0)
    swept = np.flatnonzero((loudest > _SWEEP_CONTRAST * np.median(power, axis=0)) & (loudest > 1e-3 * loudest.max()))
    when = np.argmax(power[:, swept], axis=0)
    if len(np.unique(when)) < _SWEEP_SHARE * _SWEEP_BLOCKS:
        return False
    return bool(abs(np.corrcoef(swept, when)[0, 1]) > _SWEEP_ORDER)


def _sampled(traces: Floats) -> Floats:
    return traces[np.unique(np.linspace(0, len(traces) - 1, _STATIONS_SAMPLED).astype(int))]


def _contrast(spectra: Complexes, centre: float, leakage: Floats) -> tuple[float, float, float]:
    """A band's peak power over that of its quiet times, as a multiple of what steady noise gives by chance.

    Also returns those two powers. The power of steady noise is exponentially distributed. So in units of its mean, the
    greatest of n values is about ln n + γ, and the share q of them lie below -ln(1 - q).
    """
    band = spectra[..., round(centre / _BAND_STEP) : round(centre * _BAND_STEP) + 1]
    width = band.shape[-1]
    length = fft.next_fast_len(2 * width)
    envelope = fft.ifft(band * np.hanning(width + 2)[1:-1].astype(np.float32), length, norm="forward")
    end = min(max(round(_END_SHARE * length), _END_SAMPLES), length // 3)
    power = np.sort(np.square(np.abs(envelope[..., end : length - end])))
    peak, quiet = power[..., -1], power[..., round(_QUIET_SHARE * power.shape[-1])] + leakage + 1e-30
    by_chance = (np.log(width) + np.euler_gamma) / -np.log(1 - _QUIET_SHARE)
    contrasts, peaks = (peak / quiet).max(axis=1) / by_chance, peak.max(axis=1)
    return float(np.median(contrasts)), float(np.median(peaks)), float(np.median(quiet.max(axis=1)))


def _faded_ends(count: int, ramp: float) -> Floats:
    """Weights that rise from 0 to 1 over `ramp` samples at each end."""
    from_end = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
    return (np.sin(np.pi / 2 * np.minimum(from_end / ramp, 1)) ** 2).astype(np.float32)
