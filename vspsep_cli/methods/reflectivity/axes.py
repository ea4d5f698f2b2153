"""The frequencies, offsets and slownesses that the work is done on. None depends on the number of shots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, amplitude_scale
from vspsep_cli.diagnostics import note
from vspsep_cli.errors import DataError
from vspsep_cli.methods.indices import P, S
from vspsep_cli.methods.reflectivity.findings import AliasedShots, WaveletCut
from vspsep_cli.methods.reflectivity.walkaways import Site, Walkaway
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.hankel import Hankel
from vspsep_cli.signal.spectra import energy_quantile, mean_frequency
from vspsep_cli.signal.wavelets import Ricker, Wavelet

EXTENSION = 1.2  # of the longest offset; a fitted wavefield holds good about this far

_WAVELET_LOSS = 1e-5  # of its energy, above the highest frequency
_DATA_LOSS = 1e-7  # likewise of the recordings, above the frequency at which they are taken to end
_NOTICEABLE = 0.05  # of the wavelet's energy
_OFFSET_STEP = 0.55  # of the shortest wavelength
_IMAGE = 3.2  # times the longest offset: where a sum over slownesses repeats itself at the highest frequency
_FADE = 0.05  # of the record
_TRACES_SAMPLED = 256  # enough for a mean spectrum
_FEWEST_STEPS = 32  # in offset or slowness, however low the frequencies
_RICKER_MEAN = 1.064  # the mean frequency of its power, over its peak frequency


@dataclass(frozen=True)
class Axes:
    band: Band
    offsets: Floats  # m
    slownesses: Floats  # s/m
    reach: float  # m, the longest offset that was shot

    @classmethod
    def of(cls, walkaways: Sequence[Walkaway], site: Site, wavelet: Wavelet) -> Self:
        band, vs = _band(walkaways, site, wavelet), site.velocities[S]
        highest, reach = band.frequencies[-1], max(walkaway.reach for walkaway in walkaways)
        offset_step = min(_OFFSET_STEP * vs / highest, reach / _FEWEST_STEPS)
        slowness_step = min(1 / (_IMAGE * reach * highest), 1 / (_FEWEST_STEPS * site.velocities[P]))
        return cls(band, np.arange(0, EXTENSION * reach, offset_step), np.arange(0, 1.05 / vs, slowness_step), reach)

    @cached_property
    def hankel(self) -> Hankel:
        return self.hankel_at(self.slownesses)

    def hankel_at(self, slownesses: Floats) -> Hankel:
        return Hankel.of(self.band.frequencies, self.offsets, slownesses)

    @property
    def duration(self) -> float:
        return self.band.samples * self.band.interval

    @property
    def times(self) -> Floats:
        """Of one period of the Fourier transform. The second half of the padding stands for negative times."""
        band = self.band
        steps = np.arange(band.length)
        return band.interval * np.where(steps < (band.samples + band.length) // 2, steps, steps - band.length)

    @property
    def fade(self) -> Floats:
        """Over `times`: the record, brought gently to its end."""
        return falling(np.abs(self.times), (1 - _FADE) * self.duration, self.duration)

    @property
    def record(self) -> Floats:
        """Over `times`: `fade`, but with little before time zero."""
        return self.fade * falling(-self.times, _FADE * self.duration, 2 * _FADE * self.duration)

    def weighted(self, spectra: Complexes, weights: Floats) -> Complexes:
        """Spectra, as (..., frequency, position), whose traces were multiplied by `weights` over `times`."""
        period = replace(self.band, samples=self.band.length)
        traces = period.inverse(spectra.swapaxes(-1, -2))
        return period.forward(traces * weights.astype(traces.dtype)).swapaxes(-1, -2)

    def traces(self, spectra: Complexes) -> Floats:
        """(..., frequency, position) to (..., position, time)."""
        return self.band.inverse(spectra.swapaxes(-1, -2)).astype(np.float32)


def falling(values: Floats, first: float, last: float) -> Floats:
    """A half cosine from 1 at `first` to 0 at `last`."""
    return np.square(np.sin(np.pi / 2 * np.clip((last - values) / (last - first), 0, 1)))


def matched_wavelet(walkaway: Walkaway) -> Ricker:
    """A Ricker wavelet at the recordings' dominant frequency, to two figures."""
    band = Band.whole(walkaway.gather.sample_count, walkaway.gather.interval)
    mean = mean_frequency(band.frequencies, _power(walkaway, band))
    return Ricker(min(float(f"{mean / _RICKER_MEAN:.2g}"), 0.25 / band.interval))


def _band(walkaways: Sequence[Walkaway], site: Site, wavelet: Wavelet) -> Band:
    """The frequencies that the wavelet asks for, the recordings hold and the shots sample."""
    shapes = [(walkaway.gather.sample_count, walkaway.gather.interval) for walkaway in walkaways]
    if len(set(shapes)) > 1:
        listed = " and ".join(f"{samples} samples at {1e3 * interval:g} ms" for samples, interval in shapes)
        raise DataError(f"the sources do not match: they have {listed}; resample and cut them alike")
    (samples, interval), (vp, vs) = shapes[0], site.velocities
    crossing = max(walkaway.reach for walkaway in walkaways) / vs
    band = Band.whole(samples, interval, padding=max(samples * interval / 2, 2 * crossing))
    wanted = np.square(np.abs(wavelet.spectrum(band.length, interval)))

    def share_above(frequency: float) -> float:
        return wanted[band.frequencies > frequency].sum() / wanted.sum()

    recorded = max(_highest(band, _power(walkaway, band), _DATA_LOSS) for walkaway in walkaways)
    if share_above(recorded) > _NOTICEABLE:
        note(WaveletCut(recorded))
    # Twice the limit of Higgins's equation 7.2, since these waves only travel outward.
    spacing = max(walkaway.spacing for walkaway in walkaways)
    if share_above(aliased := vs / spacing) > _NOTICEABLE:
        note(AliasedShots(spacing, aliased))
    highest = min(_highest(band, wanted, _WAVELET_LOSS), recorded, vp / spacing)
    return replace(band, count=min(max(int(np.searchsorted(band.frequencies, highest)) + 1, 8), band.count))


def _power(walkaway: Walkaway, band: Band) -> Floats:
    motion = walkaway.recordings[0].motion
    some = motion[:: len(motion) // _TRACES_SAMPLED + 1]
    some = some / amplitude_scale(some)
    return np.square(np.abs(band.forward(some - some.mean(axis=1, keepdims=True)))).sum(axis=0, dtype=float)


def _highest(band: Band, power: Floats, loss: float) -> float:
    return float(band.frequencies[energy_quantile(power, 1 - loss)])
