"""Whether a gather holds a tube wave: a slow event that is straighter along the hole than rock lets an S wave be."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.curve_stack import CurveStack
from vspsep_cli.core.lanes import COMPLEX_LANES
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.updown.coherence import TUBE_SPEEDS
from vspsep_cli.methods.updown.scores import lacks_s_waves
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.excerpts import summits

_SCANNED_LEVELS = 96  # the most in one scan, over which the speed can be taken as steady
_SCAN_STEP = 1 / 3  # periods across the levels, from one trial line to the next
_HIGHEST_FREQUENCY = 2.0  # of the dominant one; tube waves are low in frequency
_WEAKEST = 0.05  # of the energy beside the direct wave; the separators leave a weaker one out by themselves
_SEMBLANCE = 0.5  # along the line, which noise does not reach
_PIECES = 3  # of the levels, each of which is given its own best line to test the whole one
_STRAIGHT = (0.9, 0.97)  # the whole line's stack over the pieces': where S waves are unlikely, and elsewhere
_STRAIGHTER = 1.1  # the power along a straight line over that along the first breaks' shape, which S waves have


def tube_slowness(levels: Levels, rest: Floats, least: float) -> float | None:
    """In s/m, of the strongest tube wave in the `rest` that the direct waves leave, if it is slower than `least`."""
    count = len(rest)
    runs = np.array_split(np.arange(count), -(-count // _SCANNED_LEVELS))
    found = [line for run in runs if (scan := _Scan.of(levels, rest, run)) and (line := scan.tube_wave(least))]
    energy, slowness = max(found, default=(0.0, 0.0))
    return slowness if energy > _WEAKEST * np.square(rest).sum() else None


@dataclass(frozen=True)
class _Scan:
    """Slant stacks of a `run` of levels, whose `places` are along the hole from its middle. `width` is in samples."""

    levels: Levels
    run: Integers
    places: Floats
    spectra: Complexes
    band: Band
    width: int

    @classmethod
    def of(cls, levels: Levels, rest: Floats, run: Integers) -> Self | None:
        """None if the record is too short to scan."""
        places = levels.along_hole[run] - levels.along_hole[run].mean()
        padding = min(float(np.ptp(places)) / TUBE_SPEEDS[0] / 2, levels.duration)
        band = Band.whole(rest.shape[1], levels.interval, padding=padding)
        periods = 1 / (levels.period * band.frequencies[1])
        if not (count := min(int(_HIGHEST_FREQUENCY * periods), band.count) // COMPLEX_LANES * COMPLEX_LANES):
            return None
        spectra = np.ascontiguousarray(band.forward(rest[run])[:, :count], np.complex64)
        return cls(levels, run, places, spectra, band, max(round(2 * count / periods), 1))

    def tube_wave(self, least: float) -> tuple[float, float] | None:
        """The energy and the slowness of the strongest slow line, downgoing or upgoing, if it is a tube wave."""
        step = _SCAN_STEP * self.levels.period / (float(np.ptp(self.places)) + 1e-9)
        sizes = np.arange(least - step, 1 / TUBE_SPEEDS[0] + 2 * step, step)
        slownesses = np.concatenate([sizes, -sizes])
        stacks = self._stacks(np.outer(slownesses, self.places))
        best, time = divmod(int(np.argmax(stacks)), stacks.shape[1])
        if best % len(sizes) in (0, len(sizes) - 1):  # the flank of a wave that is faster or slower
            return None

        finer = slownesses[best] + step * np.linspace(-1, 1, 9)
        powers = self._stacks(np.outer(finer, self.places))[:, time]
        summit = summits(powers[None], powers[None].argmax(axis=1))[0]
        slowness, power = float(np.interp(summit, np.arange(len(finer)), finer)), float(powers.max())
        if not self._is_tube_wave(slowness, step, time, power):
            return None
        return power / len(self.run) * self.width * 2 / self.band.length, abs(slowness)

    def _is_tube_wave(self, slowness: float, step: float, time: int, power: float) -> bool:
        frequencies = self.band.frequencies[: self.spectra.shape[1]]
        flattened = self.spectra * phasors(np.outer(slowness * self.places, frequencies))
        if power < _SEMBLANCE * len(self.run) * self._power(flattened)[:, time].sum():
            return False

        nearby = slowness + step * np.linspace(-6, 6, 25)
        in_pieces = 0.0
        for piece in np.array_split(np.arange(len(self.run)), _PIECES):
            middle = self.places[piece].mean()
            stacks = self._stacks(np.outer(nearby, self.places[piece] - middle) + slowness * middle, piece)
            in_pieces += np.sqrt(maximum_filter1d(stacks.max(axis=0), self.width, mode="wrap")[time])
        s_waves_likely = not lacks_s_waves(self.levels.stations[self.run])
        if np.sqrt(power) < _STRAIGHT[s_waves_likely] * in_pieces:
            return False
        if not s_waves_likely or self.levels.arrival is None:
            return True

        breaks = self.levels.arrival[self.run] - self.levels.arrival[self.run].mean()
        shape = breaks * np.vdot(self.places, self.places) / (np.vdot(breaks, self.places) + 1e-30)  # a slope of 1
        return bool(power > _STRAIGHTER * self._stacks(np.outer(nearby, shape))[:, time].max())

    def _stacks(self, delays: Floats, which: Integers | slice = slice(None)) -> Floats:
        """(curve, time), the power of the sum of some levels along each curve."""
        stack = CurveStack(delays, np.ones_like(delays), self.band.frequencies[1], self.spectra.shape[1])
        return self._power(stack.stack(self.spectra[which]))

    def _power(self, spectra: Complexes) -> Floats:
        return np.abs(uniform_filter1d(np.square(np.abs(fft.ifft(spectra, norm="ortho"))), self.width, mode="wrap"))
