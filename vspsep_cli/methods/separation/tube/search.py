"""Whether a gather holds tube waves: slow ones that keep one speed along the hole, as rock does not let S waves do."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.running import running_median
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.tube.medians import direct_arrivals
from vspsep_cli.methods.separation.tube.reaches import Spectra, best_reaches
from vspsep_cli.methods.updown.coherence import TUBE_SPEEDS
from vspsep_cli.methods.updown.scores import lacks_s_waves

_FEWEST_LEVELS = 12  # for a median to part tube waves from others
_SCANNED_LEVELS = 200  # the most in one scan, over which the speed can be taken as steady
_SLOWNESSES = 1 / np.geomspace(2100.0, 850.0, 61)  # s/m; past the tube waves' on both sides, where S waves may go
_SLOWER = 1.15  # times the first breaks' slowness; anything faster may be a P wave
_PIECES = 16  # of the levels, from which a scan makes its reaches
_ALIKE_PERIODS = 0.5  # of moveout, within which a P wave stacks as a slow one does

# These were chosen on 240 modelled gathers with tube waves of four kinds, and 280 without.
_WEAKEST = 0.008  # of the direct waves' energy, under which they are not looked for
_WEAK = 0.02  # of it, under which they may be the S wave of a source's near field
_PROMINENT = 0.12  # of the rest's energy, which the best slowness must explain beyond a usual one
_BENT = (0.2, 0.15)  # of that, which a slowness for each reach may add: where S waves are unlikely, and elsewhere
_TOO_BENT = 0.8  # the same, past which they cannot even be tube waves among S waves
_STRAIGHTER = (-0.05, 0.15)  # of it, by which a line beats the first breaks' shape: at least, and to leave no doubt
_ECHO = 0.1  # of the slow waves' energy; uniform rock sends back less of an S wave


@dataclass(frozen=True)
class Tube:
    """The `slowness` along the hole, in s/m. Unless it is `certain`, they may as well be S waves."""

    slowness: float
    certain: bool = True


def found_tube(levels: Levels) -> Tube | None:
    """The strongest, if there are tube waves."""
    count = len(levels.traces)
    if count < _FEWEST_LEVELS:
        return None
    direct = direct_arrivals(levels)
    runs = np.array_split(np.arange(count), -(-count // _SCANNED_LEVELS))
    scans = sorted((_Scan.of(levels, direct, run) for run in runs), key=lambda scan: -scan.size)
    return next((tube for scan in scans if (tube := scan.tube())), None)


def found_tube_among(up: Floats, levels: Levels) -> Tube | None:
    """In their upgoing waves. A strong direct S wave hides tube waves in the recording, but it is not among those."""
    tube = found_tube(replace(levels, traces=up, arrival=None))
    return replace(tube, certain=False) if tube and tube.certain else None


@dataclass(frozen=True)
class _Scan:
    """What the direct waves leave on a `run` of levels: its balanced `spectra`, and its `size` beside them."""

    levels: Levels
    run: Integers
    spectra: Spectra
    size: float

    @classmethod
    def of(cls, levels: Levels, direct: Floats, run: Integers) -> Self:
        """Levels are balanced, so that an S wave shows its bends however it fades."""
        rest = levels.traces[run] - direct[run]
        energies = np.square(rest).sum(axis=1, keepdims=True)
        usual = np.maximum(running_median(energies, 9), energies / 2)
        balanced = rest / np.sqrt(np.maximum(usual, 0.05 * usual.mean()) + np.float32(1e-20))
        size = float(energies.sum() / (np.square(direct[run]).sum() + 1e-20))
        return cls(levels, run, Spectra.of(levels, balanced, levels.along_hole[run]), size)

    def tube(self) -> Tube | None:
        if not self._is_worth_scanning():
            return None
        explained = np.array([self.spectra.explained(slowness, self._borders) for slowness in _SLOWNESSES])
        fits = np.array([self._fit(each) for each in explained])
        best = int(np.argmax(np.where(self._possible, fits, -np.inf)))
        prominence = fits[best] - np.median(fits)
        s_waves_likely = not lacks_s_waves(self.levels.stations[self.run])
        bend = (self._fit(explained.max(axis=0)) - fits[best]) / (prominence + 1e-30)
        on_a_flank = fits[best] < fits[best - 2 : best + 3].max()  # of a faster wave or a slower one
        if on_a_flank or prominence <= _PROMINENT * self.spectra.energy or bend > _TOO_BENT:
            return None
        slowness = float(_SLOWNESSES[best])
        plain = bool(bend < _BENT[s_waves_likely] and self.size * fits[best] > _WEAK * self.spectra.energy)
        if not s_waves_likely or self.levels.arrival is None:
            return Tube(slowness, plain)

        straighter = (fits[best] - self._fit_as_s_wave(self.levels.arrival[self.run], best)) / prominence
        if straighter < _STRAIGHTER[not plain]:
            return None
        reaches = self._borders[best_reaches(explained[best], self._cost)[0]]
        down, up = sum((self.spectra.energies(slowness, slice(*ends)) for ends in pairwise(reaches)), np.zeros(2))
        return Tube(slowness, certain=bool(plain and (straighter > _STRAIGHTER[1] or up > _ECHO * (down + up))))

    def _is_worth_scanning(self) -> bool:
        """By a few fixed reaches, which is all that most gathers need."""
        quarters = np.linspace(0, len(self.run), 5).round().astype(int)
        fits = [np.diag(self.spectra.explained(each, quarters), 1).sum() for each in _SLOWNESSES[self._possible][::2]]
        return bool(self.size * max(fits, default=0) > _WEAKEST * self.spectra.energy)

    def _fit(self, explained: Floats) -> float:
        return best_reaches(explained, self._cost)[1]

    def _fit_as_s_wave(self, arrival: Floats, near: int) -> float:
        """Along the shape of the first breaks, which an S wave has too, at about the slowness of this index."""
        places, breaks = (each - each.mean() for each in (self.spectra.along_hole, arrival))
        bent = replace(self.spectra, along_hole=breaks * np.vdot(places, places) / (np.vdot(breaks, places) + 1e-9))
        return max(self._fit(bent.explained(each, self._borders)) for each in _SLOWNESSES[max(near - 8, 0) : near + 9])

    @cached_property
    def _possible(self) -> np.ndarray:
        least = max(1 / TUBE_SPEEDS[1], _SLOWER * self.levels.usual_slope)
        return (least < _SLOWNESSES) & (1 / TUBE_SPEEDS[0] > _SLOWNESSES)

    @cached_property
    def _borders(self) -> Integers:
        return np.linspace(0, len(self.run), min(len(self.run) // 2, _PIECES) + 1).round().astype(int)

    @cached_property
    def _cost(self) -> float:
        """Of a reach: the energy of as many levels as a P wave stacks over."""
        count, apart = len(self.run), max(float(np.median(_SLOWNESSES)) - abs(self.levels.usual_slope), 2e-4)
        alike = _ALIKE_PERIODS * self.levels.period * count / (apart * np.ptp(self.spectra.along_hole) + 1e-9)
        return float(np.clip(alike, 1, count) * self.spectra.energy / count)
