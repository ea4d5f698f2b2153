"""The direction in which the direct P wave moves the ground (DiSiena et al., 1984; Higgins, 1998, section 3.7)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, amplitude_scale
from vspsep_cli.methods.arrivals.picking import FirstArrivals
from vspsep_cli.methods.arrivals.pilots import among_neighbours, taper
from vspsep_cli.methods.arrivals.timing import TREND_LEVELS
from vspsep_cli.signal.excerpts import excerpts
from vspsep_cli.signal.trends import neighbourhoods, robust_lines
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

_PERIODS_PAST_PEAK = 0.25  # later motion holds reflected and converted waves
_RISING = -5e-5  # s/m; first breaks that get earlier with depth at this rate belong to a wave that comes from below
_SAY_OF_Z = 0.7  # against 1 for the neighbours; enough to outvote them only where the station is unlike them
_SAY_OF_LINKS = 4.0  # so that a run of a few stations cannot break a good link
_STEEP_RAY = 0.03  # the horizontal share of the energy at 10° from vertical, where dip and tilt begin to rule it
_BEST_LINEARITY = 0.01  # of the minor axis's energy to the major's; beyond it, errors other than noise take over


@dataclass(frozen=True)
class HodogramWindow:
    """Where to look at each station: from `starts`, for `length`, with ramps of a quarter of a `period` (all in s)."""

    starts: Floats
    length: float
    period: float

    @classmethod
    def on_first_arrival(
        cls, gather: Gather, arrivals: FirstArrivals, picks: Floats | None, length: float | None
    ) -> Self:
        """From the onset, or what the `picks` make it, to just past the main lobe, unless it has a `length`."""
        if not gather.live.any():
            return cls(np.full(len(gather.stations), np.nan), gather.interval, gather.interval)
        rise = float(np.nanmedian(arrivals.peak - arrivals.onset))
        onsets = arrivals.onset if picks is None else _as_onsets(picks, arrivals)
        return cls(onsets, length or max(rise, 0) + _PERIODS_PAST_PEAK * arrivals.period, arrivals.period)

    def following(self, periods: float) -> Self:
        return replace(self, starts=self.starts + self.length + self.period / 4, length=periods * self.period)


@dataclass(frozen=True)
class Hodograms:
    """A gather's particle motion in a window.

    motion:  each component in the window, (station, time).
    heading: whether the wave travels down (1) or up (-1) at each station.
    with_z:  each component times z, summed period by period over the whole record.
    """

    motion: dict[Component, Floats]
    heading: Floats
    with_z: dict[Component, Floats]

    @classmethod
    def of(cls, gather: Gather, window: HodogramWindow) -> Self:
        period, half = window.period / gather.interval, window.length / 2 / window.period
        traces = np.stack([traces.samples for traces in gather.components.values()], axis=1)
        traces -= traces.mean(axis=-1, keepdims=True)
        traces /= amplitude_scale(traces)
        centres = np.nan_to_num(window.starts + window.length / 2 - gather.start) / gather.interval
        motion = excerpts(traces, centres, round((half + 0.25) * period)).astype(float)
        motion *= taper(motion, period, -half, half)
        vertical = traces[:, [list(gather.components).index(Component.Z)]]
        periods = np.arange(0, gather.sample_count, round(period))
        with_z = np.add.reduceat(traces * vertical, periods, axis=2, dtype=float)

        def by_name(values: Floats) -> dict[Component, Floats]:
            return dict(zip(gather.components, values.swapaxes(0, 1), strict=True))

        return cls(by_name(motion), _headings(gather, window.starts), by_name(with_z))

    def radial_angles(self) -> Floats:
        """Radians clockwise from h1 to r: the axis of greatest power, and on it the end away from the source."""
        axis = np.angle(_doubled(self.motion[Component.H1], self.motion[Component.H2])) / 2
        radial, with_z = (
            parts[Component.H1] * np.cos(axis)[:, None] + parts[Component.H2] * np.sin(axis)[:, None]
            for parts in (self.motion, self.with_z)
        )
        outward, live = self._outward(radial), radial.any(axis=1)
        outward[live] = _with_neighbours(outward[live], _links(with_z[live]))
        return np.where(outward < 0, axis + np.pi, axis) % (2 * np.pi)

    def linearity(self) -> Floats:
        """1 less the ratio of the horizontal ellipse's minor to its major axis, in energy: 1 for a line."""
        h1, h2 = self.motion[Component.H1], self.motion[Component.H2]
        excess = np.abs(_doubled(h1, h2))
        return 2 * excess / (energy(h1) + energy(h2) + excess + 1e-300)

    def trust(self) -> Floats:
        """The weight of each radial angle in a vote: high for straight motion, unless the ray is near vertical."""
        horizontal = energy(self.motion[Component.H1]) + energy(self.motion[Component.H2])
        share = horizontal / (horizontal + energy(self.motion[Component.Z]) + 1e-300)
        linearity = self.linearity()
        return share / (share + _STEEP_RAY) * linearity / (1 - linearity + _BEST_LINEARITY)

    def ray_angles(self) -> Floats:
        """Radians from +z towards +r of the direction of travel."""
        axis = np.angle(_doubled(self.motion[Component.Z], self.motion[Component.R])) / 2
        backward = np.where(np.abs(axis) < np.pi / 4, self.heading < 0, axis < 0)
        return axis + np.pi * backward

    def _outward(self, radial: Floats) -> Floats:
        """Positive where `radial` points away from the source.

        A downgoing P wave moves r and z in step, but says little where the ray is near horizontal. So the stations
        first agree on one waveform, and then vote together on its sign.
        """
        vertical = self.motion[Component.Z]
        steepness = np.sqrt(energy(vertical) / (energy(vertical) + energy(radial) + 1e-300))
        own = correlation(radial, vertical) * steepness * self.heading
        if Component.HYDROPHONE in self.motion:  # pressure is in step with r whether the wave rises or falls
            pressure = self.motion[Component.HYDROPHONE]
            own = np.where(pressure.any(axis=1), correlation(radial, pressure), own)
        shapes = radial / np.sqrt(energy(radial) + 1e-300)[:, None]
        overall = np.linalg.svd(shapes, full_matrices=False)[2][0]
        alike = correlation(shapes, among_neighbours(shapes * (shapes @ overall)[:, None]))
        return np.copysign(1, alike @ own) * alike**3 + _SAY_OF_Z * own


def _links(with_z: Floats) -> Floats:
    """How strongly each station's radial axis points the same way as the next one's; negative for the opposite way.

    Every wave in the record moves r and z in step, or out of step, alike at two neighbouring levels. That holds where
    head waves and wide-angle reflections tangle the first arrival, and it needs no picks.
    """
    patterns = compressed(with_z)
    return _SAY_OF_LINKS * correlation(patterns[:-1], patterns[1:]) ** 3


def compressed(with_z: Floats) -> Floats:
    """Smoothed over its periods, against moveout, and with the strongest wave kept from deciding alone."""
    padded = np.pad(with_z, [(0, 0)] * (with_z.ndim - 1) + [(1, 1)])
    smooth = padded[..., :-2] + 2 * padded[..., 1:-1] + padded[..., 2:]
    return np.sign(smooth) * np.sqrt(np.abs(smooth))


def _with_neighbours(own: Floats, links: Floats) -> Floats:
    """The evidence for each sign along a chain, where no neighbour passes on more than its link is worth."""

    def passed_on(evidence: Floats, links: Floats) -> Floats:
        received = np.zeros(len(evidence))
        for index, link in enumerate(links):
            received[index + 1] = np.sign(link) * min(max(evidence[index] + received[index], -abs(link)), abs(link))
        return received

    return own + passed_on(own, links) + passed_on(own[::-1], links[::-1])[::-1]


def _as_onsets(picks: Floats, arrivals: FirstArrivals) -> Floats:
    """A picks file does not say whether it holds onsets or peaks, so see which of the two it lies nearer."""
    to_onset, to_peak = (np.nanmedian(np.abs(picks - times)) for times in (arrivals.onset, arrivals.peak))
    return picks - (arrivals.peak - arrivals.onset) if to_peak < min(to_onset, arrivals.period) else picks


def _headings(gather: Gather, onsets: Floats) -> Floats:
    headings = np.where(gather.depths < gather.stations.source_depth, -1.0, 1.0)
    known = np.isfinite(onsets) & np.isfinite(gather.depths)
    # Along a deviated well, times also fall where the hole heads for the source.
    if not gather.stations.deviated and len(np.unique(gather.depths[known])) >= TREND_LEVELS:
        near = neighbourhoods(known.sum(), TREND_LEVELS)
        slopes = robust_lines(gather.depths[known], onsets[known], near).slopes
        headings[known] = np.where(slopes < _RISING, -1.0, headings[known])
    return headings


def _doubled(first: Floats, second: Floats) -> Complexes:
    """Its angle is twice that of the major axis from `first`, and its size the major less the minor energy."""
    return np.square(first + 1j * second).sum(axis=1)


def energy(motion: Floats) -> Floats:
    return np.square(motion).sum(axis=1)


def correlation(first: Floats, second: Floats) -> Floats:
    return np.sum(first * second, axis=1) / (np.sqrt(energy(first)) * np.sqrt(energy(second)) + 1e-300)
