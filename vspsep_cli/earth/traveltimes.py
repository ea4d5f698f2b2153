"""Tables of the rays from a station down through flat layers, which may be transversely isotropic."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core import kirchhoff_legs as leg
from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.earth.velocities import VelocityModel

# A wave does not see thinner layers one by one, but a ray would be turned back by a single fast one.
_THINNEST = 10.0  # m
_RAY_RATIO = 1.005  # between neighbouring ray parameters, so that some ray is at 84° or more in any layer
_STEEP_RAYS = 32  # evenly spaced, up to 30° in the fastest layer
_USUAL_VS = 0.5  # of vp, where none is given; P waves hardly depend on it
_FADE = (55.0, 75.0)  # degrees from the vertical; flatter rays stretch the wavelet, and are near a critical angle


@dataclass(frozen=True)
class Layers:
    """The stiffnesses over density (m²/s²) that P and SV waves feel, with `coupling` for (c₁₃ + c₅₅)²."""

    top: Floats
    c11: Floats
    c33: Floats
    c55: Floats
    coupling: Floats
    shear: bool

    @classmethod
    def of(cls, model: VelocityModel, *, shear: bool = False) -> Self:
        """For P waves, or for SV. Runs of thin layers, as in a log, are merged so as to keep their vertical times."""
        thickness = np.diff(model.top, append=model.top[-1] + _THINNEST)
        thick, wet = thickness >= _THINNEST, model.vs == 0
        starts = np.flatnonzero(np.diff(model.top // _THINNEST, prepend=-np.inf) + thick + np.diff(wet, prepend=False))

        def mean(values: Floats) -> Floats:
            return np.add.reduceat(thickness * values, starts) / np.add.reduceat(thickness, starts)

        vs = np.where(np.isnan(model.vs) | wet, _USUAL_VS * model.vp, model.vs)
        c33, c55 = mean(1 / model.vp) ** -2, mean(1 / vs) ** -2
        coupling = (c33 - c55) * (c33 * (1 + 2 * mean(model.delta)) - c55)
        return cls(model.top[starts], c33 * (1 + 2 * mean(model.epsilon)), c33, c55, coupling, shear)

    def layer_at(self, depths: Floats | float) -> np.ndarray:
        return np.maximum(np.searchsorted(self.top, depths, side="right") - 1, 0)

    def velocity_at(self, depths: Floats, distance: float = 0.0) -> Floats:
        """The vertical velocity, which is the same at any distance."""
        return np.sqrt((self.c55 if self.shear else self.c33)[self.layer_at(depths)])

    def vertical_slowness(self, p: Floats) -> tuple[Floats, Floats, Mask]:
        """For each (layer, ray parameter): q, −(dq/dp) / p, and whether the ray passes. Both are 0 where it does not.

        q² is a root of the Christoffel equation, (c₁₁p² + c₅₅q² − 1)(c₅₅p² + c₃₃q² − 1) = (c₁₃ + c₅₅)²p²q².
        """
        c11, c33, c55, coupling = (each[:, None] for each in (self.c11, self.c33, self.c55, self.coupling))
        p2, cross = p**2, c33 * c11 + c55**2 - coupling
        a, b, c = c33 * c55, cross * p2 - c33 - c55, (c11 * p2 - 1) * (c55 * p2 - 1)
        root = np.sqrt(np.maximum(b**2 - 4 * a * c, 1e-30)) * (1 if self.shear else -1)
        q2 = (root - b) / (2 * a)
        passes = (q2 > 0) & (p2 * (c55 if self.shear else c11) < 1)
        q = np.sqrt(np.where(passes, q2, 1))
        spreading = (cross * q2 + 2 * c11 * c55 * p2 - c11 - c55) / (root * q)
        return q * passes, spreading * passes, passes


class RayTables:
    """One fan of rays through the layers, from which any station's table is a difference and an interpolation.

    A table has a row each `step` (m) of horizontal distance out to `reach`, and a column for each depth of `nodes`.
    """

    def __init__(self, layers: Layers, nodes: Floats, step: float, reach: float) -> None:
        self.step, self._layers, self._nodes = step, layers, nodes
        self._radii = step * np.arange(int(reach / step) + 2)
        horizontal = np.sqrt(layers.c55 if layers.shear else layers.c11)
        steep, flattest = 0.5 / horizontal.max(), 1 / horizontal.min()
        oblique = steep * _RAY_RATIO ** np.arange(np.log(flattest / steep) / np.log(_RAY_RATIO))
        self._p = np.concatenate([np.linspace(0, steep, _STEEP_RAYS, endpoint=False), oblique])
        q, spreading, passes = layers.vertical_slowness(self._p)
        self._rates = np.stack([q, spreading, ~passes], axis=1)  # (layer, 3, ray), each per metre of depth
        crossings = self._rates[:-1] * np.diff(layers.top)[:, None, None]
        self._at_tops = np.concatenate([np.zeros_like(self._rates[:1]), np.cumsum(crossings, axis=0)])
        self._at_nodes = self._integrals(nodes)

    def key(self, place: Floats) -> Floats:
        """What a table depends on, of the (station, 3) distances, crosslines and depths."""
        return place[:, 2:]

    def origins(self, place: Floats) -> Floats:
        """Where each station's rows count from."""
        return place[:, :2]

    def table(self, depth: float) -> Floats:
        """(row, quantity, node), for a station at this depth."""
        layers, p = self._layers, self._p
        intercept, spreading, blocked = np.moveaxis(self._at_nodes - self._integrals(np.array([depth])), 1, 0)
        distance = p * spreading
        # A fan ends at its first ray that is turned back, or that folds into a cusp.
        arrives = (blocked < 1e-6) & (spreading > 0) & (self._nodes > depth)[:, None]
        arrives[:, 1:] &= np.diff(distance, axis=1) > 0
        counts = np.cumprod(arrives, axis=1).sum(axis=1)
        ray = np.array(
            [np.searchsorted(row[:n], self._radii, "right") for row, n in zip(distance, counts, strict=True)]
        )
        lit = ray < counts[:, None]
        node, ray = np.arange(len(counts))[:, None], np.where(lit, ray - 1, 0)

        gap = np.where(lit, distance[node, ray + 1] - distance[node, ray], 1)
        beyond = np.where(lit, self._radii - distance[node, ray], 0)
        curvature = (p[ray + 1] - p[ray]) / gap
        slowness = p[ray] + curvature * beyond
        time = intercept[node, ray] + p[ray] * distance[node, ray] + beyond * (p[ray] + slowness) / 2

        def between(values: Floats) -> Floats:
            values = np.broadcast_to(values, distance.shape)
            return values[node, ray] + (values[node, ray + 1] - values[node, ray]) * beyond / gap

        vertical = between(self._rates[layers.layer_at(self._nodes - 1e-6), 0])
        leaving = between(self._rates[layers.layer_at(depth), 0])
        return leg_table(lit, time, slowness, vertical, curvature, between(spreading), leaving)

    def _integrals(self, depths: Floats) -> Floats:
        """From the first top down to each depth: the intercept time, the spreading, and the metres that block a ray."""
        layer = self._layers.layer_at(depths)
        return self._at_tops[layer] + self._rates[layer] * (depths - self._layers.top[layer])[:, None, None]


def leg_table(
    lit: Mask, time: Floats, slowness: Floats, vertical: Floats, curvature: Floats, spreading: Floats, leaving: Floats
) -> Floats:
    """A kernel's table from (node, row) arrays. `leaving` is the vertical slowness at the station."""
    angle = np.degrees(np.arctan2(np.abs(slowness), vertical))
    fade = np.clip((_FADE[1] - angle) / (_FADE[1] - _FADE[0]), 0, 1)
    # The kernel interpolates, so a place counts only if its neighbours are lit too.
    padded = np.pad(lit, 1, mode="edge")
    padded = padded[:-2] & padded[1:-1] & padded[2:]
    surrounded = padded[:, :-2] & padded[:, 1:-1] & padded[:, 2:]
    takeoff = np.arctan2(slowness, leaving)
    curvature, spreading = np.where(lit, curvature, 1e-6), np.where(lit, spreading, 1e6)  # anything usual will do
    quantities = {
        leg.TIME: np.where(lit, time, 1),
        leg.SLOWNESS: slowness,
        leg.VERTICAL: vertical,
        leg.CURVATURE: curvature,
        leg.SPREADING: spreading,
        leg.WIDTH: np.sqrt(np.abs(np.cos(takeoff)) / curvature),
        leg.TRUST: surrounded * fade**2 * (3 - 2 * fade),
        leg.COSINE: np.cos(takeoff),
        leg.SINE: np.sin(takeoff),
    }
    table = np.array([quantities[number] for number in range(leg.QUANTITIES)])
    return np.ascontiguousarray(table.transpose(2, 0, 1), np.float32)
