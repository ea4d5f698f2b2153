"""Vertical time against depth, and the longer times of rays that slant through the same flat layers."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel

_CELLS = 32  # of equal thickness along each ray, in which anisotropic layers are averaged
_HALVINGS = 20  # of the range of ray parameters; time is stationary in that, so its error is far under a microsecond


@dataclass(frozen=True)
class TimeDepth:
    """Vertical one-way `times` from the datum at `depths`: the datum, the source and the levels.

    Velocity is constant between them, and that of the last interval goes on downward.
    """

    depths: Floats
    times: Floats

    @property
    def velocities(self) -> Floats:
        """Of the interval below each depth."""
        velocities = np.diff(self.depths) / np.diff(self.times)
        return np.append(velocities, velocities[-1])

    def time_at(self, depths: Floats) -> Floats:
        interval = np.maximum(np.searchsorted(self.depths, depths, side="right") - 1, 0)
        return self.times[interval] + (depths - self.depths[interval]) / self.velocities[interval]

    def moments(self, times: Floats) -> Floats:
        """The integrals of 1, v² and v⁴ over vertical time, from the datum down to each of `times`, on a first axis."""
        powers = self.velocities ** np.array([[0], [2], [4]])
        at_depths = np.pad(np.cumsum(powers[:, :-1] * np.diff(self.times), axis=1), ((0, 0), (1, 0)))
        interval = np.maximum(np.searchsorted(self.times, times, side="right") - 1, 0)
        return at_depths[:, interval] + powers[:, interval] * (times - self.times[interval])


def moveout(moments: Floats, offset: Floats | float) -> Floats:
    """How much longer a ray takes at `offset` than straight down a path with these `moments`.

    It is the shifted hyperbola of Castle (1994), which allows for the bending of the ray and is exact in one layer.
    """
    time, second, fourth = moments
    bending = time * fourth / second**2
    return np.sqrt((time / bending) ** 2 + offset**2 * time / (bending * second)) - time / bending


def anisotropic_moveout(curve: TimeDepth, rock: VelocityModel, tops: Floats, bottoms: Floats, offset: Floats) -> Floats:
    """The same for P rays from `tops` to `bottoms`, with the curve's vertical velocities and the rock's ε and δ.

    A cell of vertical time τ adds τ·√((1 − p²·vh²) / (1 − p²·(vh² − vn²))) to the intercept time of the ray with
    horizontal slowness p (Alkhalifah, 1998), where vh² = v²(1 + 2ε) and vn² = v²(1 + 2δ).
    """
    edges = np.linspace(tops, bottoms, _CELLS + 1)
    vertical_time = np.diff(curve.time_at(edges), axis=0)
    squared = (np.diff(edges, axis=0) / vertical_time) ** 2
    horizontal, normal = (squared * (1 + 2 * _cell_means(rock, each, edges)) for each in (rock.epsilon, rock.delta))
    steeper, flatter = np.zeros(len(offset)), 1 / np.sqrt(horizontal.max(axis=0))
    for _ in range(_HALVINGS):
        p = (steeper + flatter) / 2
        above, below = 1 - p**2 * horizontal, 1 - p**2 * (horizontal - normal)
        falls_short = np.sum(vertical_time * p * normal / np.sqrt(above * below**3), axis=0) < offset
        steeper, flatter = np.where(falls_short, p, steeper), np.where(falls_short, flatter, p)
    return np.sum(vertical_time * (np.sqrt(above / below) - 1), axis=0) + p * offset


def _cell_means(rock: VelocityModel, values: Floats, edges: Floats) -> Floats:
    down_to_tops = np.append(0, np.cumsum(values[:-1] * np.diff(rock.top)))
    layer = rock.layer_at(edges)
    integrals = down_to_tops[layer] + values[layer] * (edges - rock.top[layer])
    return np.diff(integrals, axis=0) / np.diff(edges, axis=0)
