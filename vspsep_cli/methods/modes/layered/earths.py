"""The part of a velocity model that a window of levels lies in, as plane waves need it."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import layer_means

_END = 1e-3  # m below the last level, so that no layer is without thickness
_THINNEST = 0.1  # of the shortest S wavelength; thinner beds act only through their mean


def earth_between(model: VelocityModel, depths: Floats, tops: Floats) -> VelocityModel:
    """The rock from the least of `depths` to the greatest, averaged between those of `tops` that lie there."""
    first, last = depths.min(), depths.max() + _END
    edges = np.r_[first, tops[(tops > depths.min()) & (tops <= depths.max())], last]
    slownesses = layer_means(model, 1 / np.stack([model.vp, np.where(model.vs > 0, model.vs, model.vp)]), edges)
    (density,) = layer_means(model, model.density_at(model.top)[None], edges)
    vp, vs = 1 / slownesses
    return VelocityModel(edges[:-1], vp, vs, density)


def likely_earths(model: VelocityModel, depths: Floats, breaks: Floats, wavelength: float) -> tuple[VelocityModel, ...]:
    """With all the detail that waves this short (m) feel; and with the major `breaks` alone, if that is less."""
    blocky = earth_between(model, depths, breaks)
    inside = model.top[(model.top > depths.min()) & (model.top <= depths.max())]
    detailed = earth_between(model, depths, np.union1d(blocky.top, _thinned(inside, _THINNEST * wavelength)))
    return (detailed, blocky) if len(detailed.top) > len(blocky.top) else (blocky,)


def _thinned(tops: Floats, thinnest: float) -> Floats:
    """Without those that would leave a layer under `thinnest` metres thick."""
    kept = list(tops[:1])
    for top in tops[1:]:
        if top - kept[-1] >= thinnest:
            kept.append(top)
    return np.array(kept)
