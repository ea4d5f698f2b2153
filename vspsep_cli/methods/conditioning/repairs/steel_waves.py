"""Two waves that run up and down a span of steel, told from the rock's waves.

A short span cannot tell them apart by velocity alone. But they stop at its ends, and the rock's waves run on. So at
each frequency their amplitudes are those that leave the levels most predictable, by a filter learned outside the span.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask
from vspsep_cli.methods.conditioning.repairs.working import TINY, WorkingTraces
from vspsep_cli.signal.band import Band

SHORTEST_SPAN = 4  # levels
STEEL_VELOCITIES = np.geomspace(3300.0, 6300.0, 9)  # m/s, from armoured cable to casing, with room at both ends
EXPLAINED = 0.7  # the share of a span's excess energy that the steel's waves must account for
_BLURS = (0.0, 1.0, 2.0, 3.0, 5.0, 8.0)  # channels in a gauge length, less one
_ORDERS = (3, 12)  # of the filter along the levels: as many as there are in half a wavelength, within these
_LEARNED_FROM = 6  # times the order: the levels on each side of the span
MOST_SPANS = 8  # end to end
_ANOTHER_SPAN = 0.4  # by how much one more must lower the log of the misfit
_CHANCE = 3.0  # times an amplitude's variance; the errors in the two directions are not independent
_POOLED = 9  # frequencies that share their statistics
_FLOOR = 1e-5  # of the power: white noise that keeps the filter modest

Verdict = Callable[[slice, Floats], bool]  # whether the waves that were fitted to these levels are ringing


def filter_order(traces: WorkingTraces) -> int:
    return int(np.clip(traces.wavelength / 2 / traces.spacing, *_ORDERS))


def surroundings(first: int, end: int, traces: WorkingTraces) -> slice:
    """A span, and the levels on each side of it that the filter is learned from."""
    reach = _LEARNED_FROM * filter_order(traces)
    return slice(max(first - reach, 0), end + reach)


@dataclass(frozen=True)
class Stretch:
    """The levels in and around a span: their `spectra`, (frequency, level), and the filter that whitens the rock's.

    The `unknown` levels were interpolated, which smears a span's ends, and so they have no say in the fit.
    """

    band: Band
    spectra: Complexes
    along: Floats
    whitener: Complexes
    rock_slowness: float
    unknown: Integers

    @classmethod
    def of(cls, traces: WorkingTraces, around: slice, ringing: Mask) -> "Stretch | None":
        """None if too few sound levels lie in a row to learn from."""
        ringing, order = ringing[around], filter_order(traces)
        doubtful = uniform_filter1d(ringing.astype(float), 2 * (order // 4) + 1) > 1e-6
        sound = ~sliding_window_view(doubtful, min(order + 1, len(doubtful))).any(axis=1)
        if sound.sum() < 2 * order:
            return None
        band, spectra = Band.of(traces.samples[around], traces.interval, padding=0.1, loss=1e-5)
        count = min(band.count, round(4 * band.length / traces.period))
        band, spectra = Band(band.interval, band.samples, band.length, count), spectra[:, :count].T.astype(complex)
        rows = sliding_window_view(spectra, order + 1, axis=1)[:, sound]
        products = rows.conj().mT @ rows
        products += products[:, ::-1, ::-1].conj()  # a wave is as predictable upwards as downwards
        sizes = np.einsum("fii->f", products).real[:, None, None] + TINY
        covariance = uniform_filter1d(products / sizes, _POOLED, axis=0) + _FLOOR / order * np.eye(order + 1)
        whitener = np.linalg.inv(covariance)[..., 0]
        whitener /= np.sqrt(whitener[:, :1].real * sizes[:, 0])

        turns = np.angle(products[:, 0, 1]) / (2 * np.pi * traces.spacing)
        low = slice(1, max(round(band.length / traces.period), 2))
        slowness = np.average(np.abs(turns[low]) / band.frequencies[low], weights=sizes[low, 0, 0])
        interpolated = np.isin(np.arange(len(traces.along)), traces.interpolated)[around]
        unknown = np.flatnonzero(interpolated & maximum_filter1d(ringing, order | 1))
        return cls(band, spectra, traces.along[around], whitener, float(slowness), unknown)

    def waves(self, first: int, end: int, velocity: float) -> Floats:
        """(level, time), in one span that is known."""
        return self.band.inverse(self._fit(slice(None)).sure_waves(_Spans((first, end), velocity, 0.0)).T)

    def ringing(self, ends: tuple[int, ...], is_ringing: Verdict) -> tuple[float, Floats]:
        """The velocity and the waves, (level, time), of those spans between about these ends that pass for ringing."""
        power = np.square(np.abs(self.spectra[:, ends[0] : ends[-1]])).sum(axis=1)
        few, every = self._fit(np.argsort(-power)[:36:3]), self._fit(slice(None))
        spans = few.tuned(_Spans(ends, float(np.median(STEEL_VELOCITIES)), 0.0))
        while len(spans.ends) <= MOST_SPANS and (divided := few.divided(spans)):
            spans = divided
        noise = self.band.inverse(every.sure_waves(spans).T)
        levels = [slice(first, end) for first, end in pairwise(spans.ends)]
        quiet = tuple(number for number, rows in enumerate(levels) if not is_ringing(rows, noise[rows]))
        if len(quiet) == len(levels):
            return spans.velocity, np.zeros_like(noise)
        if quiet:
            spans = few.tuned(spans._replace(quiet=quiet))
            noise = self.band.inverse(every.sure_waves(spans).T)
        return spans.velocity, noise

    def _fit(self, at: Integers | slice) -> "_Fit":
        return _Fit(self.band.frequencies[at], self.spectra[at], self.whitener[at], self.along, self.unknown)


class _Spans(NamedTuple):
    """Spans that lie end to end, from the level at one of `ends` to before the next. A gauge `blur`s those ends."""

    ends: tuple[int, ...]
    velocity: float
    blur: float  # levels
    quiet: tuple[int, ...] = ()  # the spans that do not ring

    def masks(self, count: int) -> Floats:
        """(span, level). The array's own ends are not blurred."""
        ends = np.array([{0: -np.inf, count: np.inf}.get(end, end) for end in self.ends])
        past = np.clip(0.5 + (np.arange(count) + 0.5 - ends[:, None]) / (self.blur + 1), 0, 1)
        return np.delete(past[:-1] - past[1:], list(self.quiet), axis=0)


@dataclass(frozen=True)
class _Fit:
    frequencies: Floats
    spectra: Complexes
    whitener: Complexes
    along: Floats
    unknown: Integers

    def tuned(self, spans: _Spans) -> _Spans:
        """With each end, the velocity and the blur moved in turn to where they fit best."""
        slack = self.whitener.shape[1] // 4 + 1
        for velocities, blurs in ((STEEL_VELOCITIES, _BLURS), (None, _BLURS), (None, ())):
            if velocities is None:
                velocities = spans.velocity * (1 + (0.025 if blurs else 0.008) * np.arange(-2, 3))
            for index in range(len(spans.ends)):
                moved = (_moved(spans.ends, index, move) for move in range(-slack, slack + 1))
                spans = self._best(spans._replace(ends=ends) for ends in moved if self._can_end_at(ends))
            spans = self._best(spans._replace(velocity=velocity) for velocity in velocities)
            spans = self._best(spans._replace(blur=blur) for blur in blurs or (spans.blur,))
            slack = 1
        return spans

    def divided(self, spans: _Spans) -> _Spans | None:
        """With one more end, where the cable may touch the wall, if that fits much better."""
        places = range(spans.ends[0] + SHORTEST_SPAN, spans.ends[-1], max(self.whitener.shape[1] // 3, 1))
        more = [ends for place in places if self._can_end_at(ends := tuple(sorted((*spans.ends, place))))]
        if not more:
            return None
        best = self._best(spans._replace(ends=ends) for ends in more)
        if self.misfit(best) > self.misfit(spans) - _ANOTHER_SPAN / 4:
            return None
        best = self.tuned(best)
        return best if self.misfit(best) < self.misfit(spans) - _ANOTHER_SPAN else None

    def misfit(self, spans: _Spans) -> float:
        errors = self._whitened(self.spectra - self.waves(spans))
        return float(np.log(np.square(np.abs(errors)).sum(axis=-1) + TINY).mean())

    def waves(self, spans: _Spans) -> Complexes:
        """(frequency, level): the sum of each span's two waves."""
        shapes, _, amplitudes = self._solved(spans)
        return np.einsum("fw,wfl->fl", amplitudes, shapes)

    def sure_waves(self, spans: _Spans) -> Complexes:
        """Less, at the frequencies where the rock's waves alone could give as large an amplitude."""
        shapes, normal, amplitudes = self._solved(spans)
        left = np.square(np.abs(self._whitened(self.spectra - self.waves(spans)))).mean(axis=1, keepdims=True)
        by_chance = _CHANCE * left * np.einsum("fww->fw", np.linalg.inv(normal)).real
        found, by_chance = (uniform_filter1d(each, 5, axis=0) for each in (np.square(np.abs(amplitudes)), by_chance))
        return np.einsum("fw,wfl->fl", amplitudes * np.clip(1 - by_chance / (np.abs(found) + TINY), 0, 1), shapes)

    def _solved(self, spans: _Spans) -> tuple[Complexes, Complexes, Complexes]:
        """The waves' shapes, (wave, frequency, level), the normal matrix of their fit, and their amplitudes."""
        down = np.exp(-2j * np.pi * np.outer(self.frequencies, self.along - self.along[0]) / spans.velocity)
        masks = spans.masks(len(self.along))[:, None]
        shapes: np.ndarray = np.concatenate([masks * down, masks * down.conj()])
        effects = self._whitened(shapes).swapaxes(0, 1)
        normal = effects.conj() @ effects.mT
        normal += (1e-6 * np.einsum("fii->f", normal)[:, None, None] + TINY) * np.eye(len(shapes))
        return shapes, normal, np.linalg.solve(normal, effects.conj() @ self._whitened(self.spectra)[..., None])[..., 0]

    def _whitened(self, spectra: Complexes) -> Complexes:
        """The errors of prediction that no value of the unknown levels could account for."""
        errors = self._errors(spectra)
        if len(self.unknown):
            errors -= (errors[..., None, :] @ self._of_unknown.conj() @ self._of_unknown.mT)[..., 0, :]
        return errors

    @cached_property
    def _of_unknown(self) -> Complexes:
        """(frequency, error, level): an orthonormal basis for the errors that those levels cause."""
        impulses = np.eye(len(self.along))[self.unknown, None]
        return np.linalg.qr(self._errors(impulses).transpose(1, 2, 0)).Q

    def _errors(self, spectra: np.ndarray) -> Complexes:
        """Of prediction along the levels, in both directions."""
        rows = sliding_window_view(spectra, self.whitener.shape[1], axis=-1)
        both = rows @ np.stack([self.whitener, self.whitener[:, ::-1].conj()], axis=-1)
        return both.reshape(*both.shape[:-2], -1)

    def _best(self, trials: Iterable[_Spans]) -> _Spans:
        return min(trials, key=self.misfit)

    def _can_end_at(self, ends: tuple[int, ...]) -> bool:
        return bool(ends[0] >= 0 and ends[-1] <= len(self.along) and np.diff(ends).min() >= SHORTEST_SPAN)


def _moved(ends: tuple[int, ...], index: int, move: int) -> tuple[int, ...]:
    return (*ends[:index], ends[index] + move, *ends[index + 1 :])
