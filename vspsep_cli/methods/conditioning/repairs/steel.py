"""Ringing in steel: uncemented casing, or a fibre's cable where it hangs free.

Over one span of levels, two waves run up and down at the steel's velocity. A short span cannot tell them from the
rock's waves by velocity alone. But they stop at its ends, and the rock's waves run on. So at each frequency their
amplitudes are those that leave the levels most predictable, by a filter that is learned outside the span.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter, percentile_filter, uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats, Mask
from vspsep_cli.methods.conditioning.repairs.neighbours import interpolate
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    background,
    block_power,
    runs,
)
from vspsep_cli.signal.band import Band

_VELOCITIES = np.geomspace(3300.0, 6300.0, 9)  # m/s, from armoured cable to casing, with room at both ends
_BLURS = (0.0, 1.0, 2.0, 3.0, 5.0, 8.0)  # channels in a gauge length, less one
_FEWEST_LEVELS = 4  # in a span
_SURROUNDINGS = 600.0  # m, over which the usual strength of the coda is taken
_RINGS = 3.0  # times that, in energy
_SMALLEST = 0.01  # of the arrival's energy; less ringing is not worth the risk to the signal
_ABRUPT = 2.5  # the least ratio of the coda's energy just inside a span to that just outside
_NODE = 0.7  # wavelengths: the longest quiet stretch, where the two waves cancel, within one span
_MOST_SPANS = 8  # end to end
_ANOTHER_SPAN = 0.4  # by how much one more must lower the log of the misfit
_ORDERS = (3, 12)  # of the filter along the levels: as many as there are in half a wavelength, within these
_LEARNED_FROM = 6  # times the order: the levels on each side of the span
_POOLED = 9  # frequencies that share their statistics
_FLOOR = 1e-5  # of the power: white noise that keeps the filter modest
_EXPLAINED = 0.7  # the share of the coda's excess that the two waves must account for
_OTHER_VELOCITY = 0.12  # the least share by which theirs differs from the rock's


def repair_steel(traces: WorkingTraces) -> list[Finding]:
    if not traces.is_array or traces.may_spin or len(traces.along) != traces.level[-1] + 1:
        return []
    trouble = Trouble.CABLE if traces.component.on_fibre else Trouble.CASING
    coda, arrival = _coda_and_arrival(traces.samples, traces.period)
    reach = max(round(_SURROUNDINGS / traces.spacing), 41)
    usual = percentile_filter(coda / arrival, 30, min(reach, 2 * len(coda) - 1), mode="mirror")
    ringing = median_filter(coda / arrival > _RINGS * usual + _SMALLEST, 3, mode="mirror")
    ringing = _joined(ringing, round(_NODE * traces.wavelength / traces.spacing))
    order = int(np.clip(traces.wavelength / 2 / traces.spacing, *_ORDERS))
    findings = []
    for span in runs(ringing):
        if span.stop - span.start < _FEWEST_LEVELS or not _ends_abruptly(coda, span, order):
            continue
        around = slice(max(span.start - _LEARNED_FROM * order, 0), span.stop + _LEARNED_FROM * order)
        stretch = _Stretch.of(traces, around, ringing[around], order)
        if stretch is None:
            continue
        inside, velocity, noise = stretch.ringing(span.start - around.start, span.stop - around.start)
        rows = slice(around.start + inside.start, around.start + inside.stop)
        left = _coda_and_arrival(traces.samples[rows] - noise, traces.period)[0].sum()
        excess = coda[rows].sum() - (usual * arrival)[rows].sum()
        is_rock = abs(velocity * stretch.rock_slowness - 1) < _OTHER_VELOCITY and not traces.component.on_fibre
        if coda[rows].sum() - left > _EXPLAINED * excess and not is_rock:
            traces.samples[rows] -= noise
            interpolate(traces, [row for row in traces.interpolated if rows.start - order <= row < rows.stop + order])
            findings += [Finding(trouble, row) for row in range(rows.start, rows.stop)]
    return findings


def _coda_and_arrival(samples: Floats, period: float) -> tuple[Floats, Floats]:
    """Each trace's energy above its background: outside its strongest three periods, and within them."""
    power = block_power(samples, max(round(period / 2), 1)).astype(float)
    power -= background(uniform_filter1d(power, 6))[:, None]
    arrival = np.maximum(6 * uniform_filter1d(power, 6, mode="constant").max(axis=1), TINY)
    return np.maximum(power.sum(axis=1) - arrival, 1e-3 * arrival), arrival


def _joined(ringing: Mask, gap: int) -> Mask:
    joined = ringing.copy()
    for above, below in pairwise(runs(ringing)):
        joined[above.stop : below.start] = below.start - above.stop <= gap
    return joined


def _ends_abruptly(coda: Floats, span: slice, reach: int) -> bool:
    """At each end that is not the array's own. Rock whose coda is stronger gets so by degrees."""
    inside = coda[span]
    sides = (
        (coda[max(span.start - reach, 0) : span.start], inside[:reach]),
        (coda[span.stop :][:reach], inside[-reach:]),
    )
    return all(np.median(inner) > _ABRUPT * np.median(outer) for outer, inner in sides if len(outer))


@dataclass(frozen=True)
class _Stretch:
    """The levels in and around a span: their `spectra`, (frequency, level), and the filter that whitens the rock's."""

    band: Band
    spectra: Complexes
    along: Floats
    whitener: Complexes
    rock_slowness: float

    @classmethod
    def of(cls, traces: WorkingTraces, around: slice, ringing: Mask, order: int) -> "_Stretch | None":
        """None if too few sound levels lie in a row to learn from."""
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
        return cls(band, spectra, traces.along[around], whitener, float(slowness))

    def ringing(self, first: int, end: int) -> tuple[slice, float, Floats]:
        """The levels that ring, from about `first` to about `end`; the velocity; and the ringing on those levels."""
        power = np.square(np.abs(self.spectra[:, first:end])).sum(axis=1)
        strongest = np.argsort(-power)[:36:3]
        few = _Fit(self.band.frequencies[strongest], self.spectra[strongest], self.whitener[strongest], self.along)
        spans = few.tuned(_Spans((first, end), float(np.median(_VELOCITIES)), 0.0))
        while len(spans.ends) <= _MOST_SPANS and (divided := few.divided(spans)):
            spans = divided
        noise = _Fit(self.band.frequencies, self.spectra, self.whitener, self.along).waves(spans)
        touched = np.flatnonzero(np.abs(noise).max(axis=0))
        inside = slice(touched[0], touched[-1] + 1)
        return inside, spans.velocity, self.band.inverse(noise[:, inside].T)


class _Spans(NamedTuple):
    """Spans that lie end to end, from the level at one of `ends` to before the next. A gauge `blur`s those ends."""

    ends: tuple[int, ...]
    velocity: float
    blur: float  # levels

    def masks(self, count: int) -> Floats:
        """(span, level). The array's own ends are not blurred."""
        ends = np.array([{0: -np.inf, count: np.inf}.get(end, end) for end in self.ends])
        past = np.clip(0.5 + (np.arange(count) + 0.5 - ends[:, None]) / (self.blur + 1), 0, 1)
        return past[:-1] - past[1:]


@dataclass(frozen=True)
class _Fit:
    frequencies: Floats
    spectra: Complexes
    whitener: Complexes
    along: Floats

    def tuned(self, spans: _Spans) -> _Spans:
        """With each end, the velocity and the blur moved in turn to where they fit best."""
        slack = self.whitener.shape[1] // 4 + 1
        for velocities, blurs in ((_VELOCITIES, _BLURS), (None, _BLURS), (None, ())):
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
        places = range(spans.ends[0] + _FEWEST_LEVELS, spans.ends[-1], max(self.whitener.shape[1] // 3, 1))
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
        down = np.exp(-2j * np.pi * np.outer(self.frequencies, self.along - self.along[0]) / spans.velocity)
        masks = spans.masks(len(self.along))[:, None]
        shapes: np.ndarray = np.concatenate([masks * down, masks * down.conj()])
        effects = self._whitened(shapes).swapaxes(0, 1)
        normal = effects.conj() @ effects.mT
        normal += (1e-6 * np.einsum("fii->f", normal)[:, None, None] + TINY) * np.eye(len(shapes))
        amplitudes = np.linalg.solve(normal, effects.conj() @ self._whitened(self.spectra)[..., None])[..., 0]
        return np.einsum("fw,wfl->fl", amplitudes, shapes)

    def _whitened(self, spectra: Complexes) -> Complexes:
        """The errors of prediction along the levels, in both directions."""
        rows = sliding_window_view(spectra, self.whitener.shape[1], axis=-1)
        both = rows @ np.stack([self.whitener, self.whitener[:, ::-1].conj()], axis=-1)
        return both.reshape(*both.shape[:-2], -1)

    def _best(self, trials: Iterable[_Spans]) -> _Spans:
        return min(trials, key=self.misfit)

    def _can_end_at(self, ends: tuple[int, ...]) -> bool:
        return bool(ends[0] >= 0 and ends[-1] <= len(self.along) and np.diff(ends).min() >= _FEWEST_LEVELS)


def _moved(ends: tuple[int, ...], index: int, move: int) -> tuple[int, ...]:
    return (*ends[:index], ends[index] + move, *ends[index + 1 :])
