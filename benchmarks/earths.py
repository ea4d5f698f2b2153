"""Random flat-layered earths. The same seed gives the same earth."""

from functools import cache

import numpy as np

from vspsep_cli.earth.velocities import VelocityModel

_BOTTOM = 2600.0  # m


@cache
def blocky_earth(seed: int = 0, *, thickness: float = 160.0, water: float = 0.0) -> VelocityModel:
    """Layers about `thickness` metres thick that stiffen with depth, under `water` metres of sea."""
    random = np.random.default_rng(seed)
    steps = thickness * random.uniform(0.4, 1.6, int(_BOTTOM / thickness))
    steps[0] += thickness
    top = np.round(water + np.cumsum(steps) - steps, 1)
    burial = top - water
    vp = (random.uniform(1800, 2000) + random.uniform(0.6, 0.9) * burial) * random.uniform(0.88, 1.12, len(top))
    vs = vp / (1.75 + 0.5 * np.exp(-burial / 400) + random.uniform(-0.1, 0.15, len(top)))
    density = 310 * vp**0.25 * random.uniform(0.96, 1.04, len(top))
    layers = np.round([vp, vs, density])
    if water:
        return VelocityModel.of(np.append(0, top), *np.column_stack([[1500, 0, 1025], layers]))
    return VelocityModel.of(top, *layers)


@cache
def thin_earth(seed: int = 0, *, thickness: float = 6.0, roughness: float = 0.04) -> VelocityModel:
    """The blocky earth of this seed, with beds about `thickness` metres thick below 100 m, as a log would show them.

    `roughness` is the standard deviation of velocity about that of the blocks, as a fraction.
    """
    blocks, random = blocky_earth(seed), np.random.default_rng([seed, 1])
    beds = 100 + np.cumsum(thickness * random.uniform(0.3, 1.7, int(_BOTTOM / thickness)))
    top = np.union1d(blocks.top, np.round(beds, 1))
    shared, in_vs, in_density = roughness * random.standard_normal((3, len(top))) * (top > 100)
    vp = blocks.vp_at(top) * np.exp(shared)
    vs = blocks.vs_at(top) * np.exp(shared + 0.4 * in_vs)
    density = blocks.density_at(top) * np.exp(0.25 * (shared + in_density))
    return VelocityModel.of(top, *np.round([vp, vs, density]))
