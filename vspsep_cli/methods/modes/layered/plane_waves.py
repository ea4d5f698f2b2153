"""Plane P and S waves in flat layers: their slownesses, their motions, and their amplitudes at any depths.

A wave's *kind* is 2 × mode + direction: P down, P up, S down, S up. Its horizontal slowness p is the same in every
layer, and positive away from the source.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.layer_recursion import BOUNDARY, carry
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import DOWN, UP, P, S

KINDS = 4
SIGNS = np.array([1, -1, 1, -1])  # of each kind's vertical slowness
_GRAZING = 0.02  # the least cosine; at 0 the downgoing and upgoing waves would be one


@dataclass(frozen=True)
class PlaneWaves:
    """Those of horizontal `slowness` (s/m) in each layer of an `earth` that has densities and no water."""

    earth: VelocityModel
    slowness: Floats

    @cached_property
    def velocities(self) -> Floats:
        """(layer, mode)."""
        return np.column_stack([self.earth.vp, self.earth.vs])

    @cached_property
    def vertical(self) -> Complexes:
        """(wave, layer, mode): the vertical slowness going down; negative imaginary past the critical angle."""
        squared = self.velocities**-2.0 - np.square(self.slowness)[:, None, None]
        size = np.maximum(np.sqrt(np.abs(squared)), _GRAZING / self.velocities)
        return np.where(squared >= 0, size, -1j * size)

    @cached_property
    def states(self) -> Complexes:
        """(wave, layer, kind, 4): a unit wave's motion along r and z, then its traction along each on a level plane."""
        p, vp, vs, density = self.slowness[:, None], self.earth.vp, self.earth.vs, self.earth.density
        shear, normal = 2 * density * vs**2 * p, density * (1 - 2 * np.square(vs * p))
        states = np.empty((*self.vertical.shape[:2], KINDS, 4), np.complex64)
        for direction in (DOWN, UP):
            qp, qs = SIGNS[direction] * self.vertical[..., P], SIGNS[direction] * self.vertical[..., S]
            for place, (of_p, of_s) in enumerate(((p, qs), (qp, -p), (shear * qp, normal), (normal, -shear * qs))):
                states[..., 2 * P + direction, place], states[..., 2 * S + direction, place] = vp * of_p, vs * of_s
        return states

    @cached_property
    def duals(self) -> Complexes:
        """The states with motion and traction swapped. By reciprocity, each is orthogonal to the other states."""
        return self.states[..., [2, 3, 0, 1]]

    def fluxes(self, vertical: Complexes) -> Complexes:
        """(wave, layer, kind): a state times its own dual, but for the sign of its direction, at these slownesses."""
        by_mode = 2 * self.earth.density[:, None] * np.square(self.velocities) * vertical
        return by_mode.repeat(2, axis=-1).astype(np.complex64)

    def delays(self, depths: Floats) -> Complexes:
        """(wave, depth, mode): vertical slowness summed from the first layer's top."""
        layers, thickness = self.earth.layer_at(depths), np.diff(self.earth.top)[:, None]
        to_tops = np.zeros_like(self.vertical)
        np.cumsum(self.vertical[:, :-1] * thickness, axis=1, out=to_tops[:, 1:])
        return to_tops[:, layers] + self.vertical[:, layers] * (depths - self.earth.top[layers])[:, None]

    def carry(
        self, direction: int, modes: Integers, depths: Floats, shifts: Floats, steps: Floats, out: Complexes
    ) -> None:
        """Fill `out` (wave, depth, kind, frequency) for unit waves of these `modes` that enter the `depths` at one end.

        They are delayed by a further `shifts` (wave, depth). Each wave's frequencies are its `steps` Hz apart.
        """
        layers = self.earth.layer_at(depths)
        above = np.arange(layers.min(), layers.max())  # the layer above each boundary on the way
        places = np.r_[self.earth.top[above + 1], depths]
        order = np.lexsort((places, np.r_[above + 0.5, layers]))[:: SIGNS[direction]]
        stops = np.r_[np.full(len(above), BOUNDARY), np.arange(len(depths))][order]

        times = self.delays(places[order])
        delays = np.empty((len(modes), len(order), 3), complex)
        delays[..., :2] = SIGNS[direction] * np.diff(times, axis=1, prepend=times[:, :1])
        delays[..., 2] = shifts[:, stops]

        # Motion and traction are continuous, so the amplitudes before a boundary are those beyond it, projected.
        kinds = np.array([direction, 2 + direction, 1 - direction, 3 - direction])  # onward, then returning
        before, beyond = (above, above + 1) if direction == DOWN else (above[::-1] + 1, above[::-1])
        projections = self.duals / (self.fluxes(self.vertical) * SIGNS.astype(np.float32))[..., None]
        crossings = projections[:, before[:, None], kinds] @ self.states[:, beyond[:, None], kinds].swapaxes(2, 3)
        delays *= steps[:, None, None]
        carry(stops, np.ascontiguousarray(crossings), delays, modes, kinds, out)
