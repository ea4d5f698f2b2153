"""Levels grouped between the major breaks of a velocity model, be it three layers or a log."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel

_GRAIN = 10.0  # m; beds thinner than this act on a seismic wave only through their average
_LEAST_GAIN = 0.01  # m; what a step of 1.4% between two layers of 100 m explains of the squared log velocity
_SIGNIFICANCE = 12.0  # a break must explain this many times what the scatter of one grain does
_ROUNDING = 1e-6  # m; a level this close to a boundary is on it, as in `VelocityModel.layer_at`


@dataclass(frozen=True)
class Zone:
    """The `levels` (a slice of the depths) from `top` to `bottom` (m), with their mean velocities (m/s).

    The first zone's top and the last one's bottom are infinite. A `vs` of 0 is water.
    """

    levels: slice
    top: float
    bottom: float
    vp: float
    vs: float


def find_zones(depths: Floats, model: VelocityModel, *, fewest: int = 1) -> list[Zone]:
    """Zones that share out increasing `depths`, each with at least `fewest` different ones where that can be.

    A shorter zone joins the neighbour that is most like it. Water never joins rock, so either may stay short.
    """
    vp, vs = level_velocities(depths, model)

    def zone(top: float, bottom: float) -> Zone:
        levels = slice(*(int(index) for index in np.searchsorted(depths + _ROUNDING, [top, bottom])))
        return Zone(levels, top, bottom, float(vp[levels].mean()), float(vs[levels].mean()))

    def size(zone: Zone) -> int:
        return len(np.unique(depths[zone.levels]))

    breaks = major_breaks(depths, model)
    occupied = np.unique(np.searchsorted(breaks, depths + _ROUNDING, side="right"))
    zones = [zone(*span) for span in pairwise([-np.inf, *breaks[occupied[1:] - 1].tolist(), np.inf])]
    while joins := [
        (abs(np.log(above.vp / below.vp)), index)
        for index, (above, below) in enumerate(pairwise(zones))
        if min(size(above), size(below)) < fewest and (above.vs == 0) == (below.vs == 0)
    ]:
        _, index = min(joins)
        zones[index : index + 2] = [zone(zones[index].top, zones[index + 1].bottom)]
    return zones


def level_velocities(depths: Floats, model: VelocityModel) -> tuple[Floats, Floats]:
    """The vp and vs that a wave feels at each depth: slowness averaged over a grain each way, never across a break."""
    in_water = model.vs_at(depths) == 0
    edges = np.r_[-np.inf, major_breaks(depths, model), np.inf]
    below = np.searchsorted(edges, depths + _ROUNDING, side="right")
    tops, bottoms = np.maximum(depths - _GRAIN, edges[below - 1]), np.minimum(depths + _GRAIN, edges[below])
    vp, vs = 1 / _means(model, 1 / _velocities(model), tops, bottoms)
    return vp, np.where(in_water, 0.0, vs)


def major_breaks(depths: Floats, model: VelocityModel) -> Floats:
    """The layer tops in and just around the span of `depths` where velocity steps by more than it scatters.

    The span is cut again and again where that best explains the log velocity (binary segmentation).
    """
    logs = np.log(_velocities(model))
    top, bottom = float(depths.min()) - 2 * _GRAIN, float(depths.max()) + 2 * _GRAIN
    cells = np.arange(top, bottom, _GRAIN)
    scatter = np.median(np.square(np.diff(_means(model, logs, cells, cells + _GRAIN))).mean(axis=0))
    least_gain = max(_LEAST_GAIN, _SIGNIFICANCE * _GRAIN * float(scatter))

    sea_bed = [float(depth) for depth in model.top[1:][np.diff(model.vs == 0)] if top < depth < bottom]
    breaks, spans = list(sea_bed), list(pairwise([top, *sea_bed, bottom]))
    while spans:
        top, bottom = spans.pop()
        cuts = model.top[(model.top > top) & (model.top < bottom)]
        steps = _means(model, logs, cuts, np.array([bottom])) - _means(model, logs, np.array([top]), cuts)
        gains = np.square(steps).mean(axis=0) * (cuts - top) * (bottom - cuts) / (bottom - top)
        if gains.max(initial=0) > least_gain:
            breaks.append(cut := float(cuts[np.argmax(gains)]))
            spans += [(top, cut), (cut, bottom)]
    return np.sort(breaks)


def layer_means(model: VelocityModel, values: Floats, edges: Floats) -> Floats:
    """The mean of each row of `values`, which has a column a layer, between each of the `edges` and the next."""
    return _means(model, values, edges[:-1], edges[1:])


def _velocities(model: VelocityModel) -> Floats:
    """Each layer's vp and vs. Where there is no vs, half of vp stands in, so that averages stay finite."""
    return np.stack([model.vp, np.where(model.vs > 0, model.vs, model.vp / 2)])


def _means(model: VelocityModel, values: Floats, tops: Floats, bottoms: Floats) -> Floats:
    """The mean of each row of `values`, which has a column a layer, over each range of depths."""
    down_to_tops = np.pad(np.cumsum(values[:, :-1] * np.diff(model.top), axis=1), ((0, 0), (1, 0)))

    def integral(depths: Floats) -> Floats:
        layers = model.layer_at(depths)
        return down_to_tops[:, layers] + values[:, layers] * (depths - model.top[layers])

    return (integral(bottoms) - integral(tops)) / (bottoms - tops)
