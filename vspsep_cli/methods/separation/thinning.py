"""Levels as dense as a fibre's, reduced to as many as their waves need.

The separators' time grows with the level count, but a wave is fully known from some six levels a wavelength.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg, sparse

from vspsep_cli.core.arrays import Floats, Integers, amplitude_scale
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.signal.trends import neighbourhoods
from vspsep_cli.survey.gather import Gather, Traces

_NODE_SPACING = 330.0  # m·Hz at the dominant frequency: a sixth of a wavelength at 2000 m/s
_FEWEST_NODES = 48  # so that a short fibre still fills a separator's window
_DENSER = 1.6  # times as many nodes, if those would lose waves
_REGAINED = 0.35  # of that loss, the most that they may still lose
_SLIGHT_LOSS = 2e-4  # of the recording's energy, which is some 25 dB under a usual upgoing wave
_TIMES_SAMPLED = 400  # enough to judge that loss
_QUIET = 0.1  # of the times, which are taken to hold noise alone
_NODES_USED = 6  # by each level's interpolating polynomial, which is 1% out at four nodes a wavelength
_NOISY = 2.0  # times the median power of what the nodes leave, above which a level counts for less
_RIDGE = 1e-6  # of a level's weight, for nodes among dead levels


@dataclass(frozen=True)
class Thinning:
    """The `nodes` are some of the stations, and `interpolation` (station, node) gives every station from them."""

    nodes: Integers
    interpolation: sparse.csr_array

    @classmethod
    def of(cls, gather: Gather) -> Self | None:
        """None if the levels are no denser than they need be."""
        live = np.flatnonzero(gather.live)
        levels = live[np.unique(gather.stations.level[live], return_index=True)[1]]
        places = gather.stations.measured_depth
        if len(levels) < 2 * _FEWEST_NODES:
            return None
        fullest = max(gather.components.values(), key=lambda traces: traces.live.sum())
        sampled = fullest.live_samples[:: fullest.live.sum() // _FEWEST_NODES + 1, None]
        period = gather.interval * dominant_period(sampled / np.float32(amplitude_scale(sampled)))
        stride = min(int(_NODE_SPACING * period / np.median(np.diff(places[levels]))), len(levels) // _FEWEST_NODES)
        if stride >= 2 and (lost := cls._every(stride, levels, places)._lost_waves(fullest)):
            # Channels that differ in their coupling are lost at any stride.
            denser = round(stride / _DENSER)
            stride = denser if cls._every(denser, levels, places)._lost_waves(fullest) < _REGAINED * lost else stride
        return cls._every(stride, levels, places) if stride >= 2 else None

    @classmethod
    def _every(cls, stride: int, levels: Integers, places: Floats) -> Self:
        """Twice as dense at each end, where one-sided polynomials make errors that would pass for a reflector."""
        count = min(len(levels) // stride, len(levels) - 1)
        halves = [0.5, 1.5, count - 1.5, count - 0.5] if stride > 2 else []
        nodes = levels[np.rint(np.union1d(np.arange(count + 1), halves) * (len(levels) - 1) / count).astype(int)]
        return cls(nodes, _lagrange_matrix(places[nodes], np.clip(places, *places[nodes[[0, -1]]])))

    def thinned(self, gather: Gather) -> Gather:
        """At the nodes, the traces whose interpolation fits all levels best. That also averages away much noise."""
        components = {name: self._fitted(traces) for name, traces in gather.components.items()}
        return gather.select(self.nodes).with_components(components)

    def restored(self, samples: Floats) -> Floats:
        """(node, time) to (station, time)."""
        return self.interpolation @ samples

    def _lost_waves(self, traces: Traces) -> float:
        """Their power, as of slow S waves and thin beds, or 0 if it is slight. Noise is lost too, but at all times."""
        samples = traces.samples[:, :: traces.samples.shape[1] // _TIMES_SAMPLED + 1]
        samples = samples * np.float32(1 / amplitude_scale(samples))
        left = samples - self.restored(self._least_squares(samples, traces.live.astype(np.float32)))
        power = np.square(left[traces.live]).mean(axis=0)
        noise = np.quantile(power, _QUIET)
        lost = float(power.mean() - noise)
        return lost if lost > max(noise, _SLIGHT_LOSS * np.square(samples).mean()) else 0.0

    def _fitted(self, traces: Traces) -> Traces:
        if not traces.live.any():
            return traces[self.nodes]
        scale = amplitude_scale(traces.samples)
        samples = traces.samples * np.float32(1 / scale)
        left = samples - self.restored(self._least_squares(samples, traces.live.astype(np.float32)))
        power = np.vecdot(left, left)
        usual = _NOISY * np.median(power[traces.live]) + 1e-20
        weights = (traces.live * usual / np.maximum(power, usual)).astype(np.float32)
        return traces[self.nodes].with_samples(self._least_squares(samples, weights) * np.float32(scale))

    def _least_squares(self, samples: Floats, weights: Floats) -> Floats:
        weighted = self.interpolation.T.multiply(weights).tocsr()
        normal = (weighted @ self.interpolation).astype(float)
        bands = np.array([np.pad(normal.diagonal(-lag), (0, lag)) for lag in range(_NODES_USED)])
        bands[0] += _RIDGE
        return linalg.solveh_banded(bands, weighted @ samples, lower=True, check_finite=False).astype(np.float32, "C")


def _lagrange_matrix(nodes: Floats, places: Floats) -> sparse.csr_array:
    above = np.searchsorted(nodes, places, side="right") - 1
    near = neighbourhoods(len(nodes), _NODES_USED, before=_NODES_USED // 2 - 1)[above]
    weights = np.ones(near.shape)
    for own in range(_NODES_USED):
        others = nodes[np.delete(near, own, axis=1)]
        weights[:, own] = np.prod((places[:, None] - others) / (nodes[near[:, [own]]] - others), axis=1)
    starts = _NODES_USED * np.arange(len(places) + 1)
    return sparse.csr_array((weights.astype(np.float32).ravel(), near.ravel(), starts), (len(places), len(nodes)))
