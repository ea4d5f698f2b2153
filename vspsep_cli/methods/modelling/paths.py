"""An earth, a source and its receivers as the two paths that the layer recursion walks."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.layer_waves import (
    DENSITY,
    FADED,
    FLUID_VS,
    LENGTH,
    NO_RECEIVER,
    RECEIVER,
    VP,
    VS,
    layer_waves,
)
from vspsep_cli.earth.velocities import VelocityModel

_VACUUM = 1e-12  # of the density under it: the free surface is one more boundary
_LOSS = RECEIVER + 1  # a further column of each path: Kjartansson's exponent, arctan(1/Q)/π


@dataclass(frozen=True)
class Paths:
    """The steps up and down from a source, through every boundary and receiver.

    The velocities are those at `reference_frequency` (Hz). `at` gives those of absorbing rock at any other.
    """

    above: Floats
    below: Floats
    receiver_count: int
    reference_frequency: float

    @classmethod
    def through(
        cls,
        earth: VelocityModel,
        source_depth: float,
        depths: Floats,
        layers: Integers,
        *,
        free_surface: bool,
        reference_frequency: float = 1.0,
    ) -> Self:
        """A receiver is in the layer that `layers` names, so one on a boundary may be on either side of it."""
        media = np.column_stack([earth.vp, np.maximum(earth.vs_at(earth.top), FLUID_VS), earth.density_at(earth.top)])
        losses = np.arctan(1 / earth.q) / np.pi
        home = int(earth.layer_at(source_depth))
        highest = int(earth.layer_at(0.0)) if free_surface else 0
        is_below = (layers > home) | ((layers == home) & (depths >= source_depth))

        def path(sign: int, crossed: Integers, exits: Floats, receivers: Integers) -> Floats:
            depth = np.concatenate([[source_depth], depths[receivers], exits])
            layer = np.concatenate([[home], layers[receivers], crossed])
            receiver = np.concatenate([[NO_RECEIVER], receivers, np.full(len(exits), NO_RECEIVER)])
            order = np.lexsort((sign * depth, sign * layer))
            order = np.concatenate([[0], order[order > 0]])
            lengths = np.maximum(sign * np.diff(depth[order], prepend=source_depth), 0)
            return np.column_stack([media[layer[order]], lengths, receiver[order], losses[layer[order]]])

        upper, lower = np.arange(highest, home + 1), np.arange(home, len(media))
        # A half-space has no exit, so any depth on the way through it serves.
        roof, floor = 0.0 if free_surface else min(earth.top[0], source_depth), max(earth.top[-1], source_depth)
        above = path(-1, upper, np.append(roof, earth.top[upper[1:]]), np.flatnonzero(~is_below))
        below = path(1, lower, np.append(earth.top[lower[1:]], floor), np.flatnonzero(is_below))
        if free_surface:
            vp, vs, density = media[highest]
            above = np.vstack([above, [vp, vs, density * _VACUUM, 0, NO_RECEIVER, losses[highest]]])
        return cls(above, below, len(depths), reference_frequency)

    def dispersion(self, losses: Floats, s: complex | Complexes) -> Complexes:
        """The complex velocity over the listed one, for a Q that is the same at all frequencies (Kjartansson, 1979)."""
        return (s / (2 * np.pi * self.reference_frequency)) ** losses * np.cos(np.pi * losses / 2)

    def at(self, s: complex) -> Self:
        """With the complex velocities at this value of the Laplace variable. P and S waves share each layer's Q."""

        def dispersed(path: Floats) -> Any:
            changed = path.astype(complex)
            if path[:, _LOSS].any():
                factor = self.dispersion(path[:, _LOSS], s)
                changed[:, VP] *= factor
                changed[:, VS] *= np.where(path[:, VS] > FLUID_VS, factor, 1)
            return changed

        return replace(self, above=dispersed(self.above), below=dispersed(self.below))

    def speed_up(self, frequency: float) -> float:
        """By how much, at most, waves up to this frequency (Hz) outrun the listed velocities."""
        return max(frequency / self.reference_frequency, 1.0) ** max(
            self.above[:, _LOSS].max(), self.below[:, _LOSS].max()
        )

    @property
    def source_medium(self) -> Floats:
        """vp, vs and density."""
        return self.below[0, [VP, VS, DENSITY]]

    @property
    def receiver_media(self) -> Floats:
        """(vp, vs or density, receiver)."""
        return self._receiver_steps[:, [VP, VS, DENSITY]].T

    @property
    def receiver_losses(self) -> Floats:
        return self._receiver_steps[:, _LOSS]

    @property
    def _receiver_steps(self) -> Floats:
        steps = np.vstack([self.above, self.below])
        steps = steps[steps[:, RECEIVER] != NO_RECEIVER]
        return steps[np.argsort(steps[:, RECEIVER].real)]

    @property
    def fastest(self) -> float:
        return float(max(self.above[:, VP].max(), self.below[:, VP].max()))

    @property
    def slowest(self) -> float:
        return float(min(_slowest(self.above).min(), _slowest(self.below).min()))

    def heard_within(self, seconds: float) -> Self:
        """Without the deep layers whose echoes reach no receiver in this time."""
        times = np.cumsum(self.below[:, LENGTH] / self.below[:, VP])
        last = np.flatnonzero(self.below[:, RECEIVER] != NO_RECEIVER).max(initial=0)
        heard = int(np.searchsorted(2 * times - times[last], seconds))
        return replace(self, below=self.below[: max(heard, last) + 1])

    def as_sh(self) -> Self:
        """SH waves obey the law of sound in a fluid of speed vs and density 1/μ, where they move by P amplitude/μ."""

        def fluid(path: Floats) -> Floats:
            changed = path.copy()
            changed[:, VP], changed[:, VS] = path[:, VS], FLUID_VS
            changed[:, DENSITY] = 1 / (path[:, DENSITY] * path[:, VS] ** 2)
            return changed

        return replace(self, above=fluid(self.above), below=fluid(self.below))

    def fading_wavenumbers(self, frequencies: Floats) -> Floats:
        """For each angular frequency, the wavenumber past which nothing reaches even the nearest receiver."""
        limits = np.zeros(len(frequencies))
        for path in (self.above, self.below):
            stops = np.flatnonzero(path[:, RECEIVER] != NO_RECEIVER)
            if len(stops):
                limits = np.maximum(limits, _fading_wavenumbers(path[: stops[0] + 1], frequencies))
        return limits

    def waves(self, s: complex, wavenumbers: Floats, emitted: Complexes) -> Floats:
        """(field, direction, receiver, real or imaginary, wavenumber)."""
        fields = np.zeros((4, 2, self.receiver_count, 2, len(wavenumbers)), np.float32)
        above, below = np.asarray(self.above, complex), np.asarray(self.below, complex)
        layer_waves(above, below, s, wavenumbers, np.ascontiguousarray(emitted), fields)
        return fields


def _slowest(path: Floats) -> Floats:
    return np.where(path[:, VS] > FLUID_VS, path[:, VS], path[:, VP])


def _fading_wavenumbers(path: Floats, frequencies: Floats) -> Floats:
    lengths = path[:, LENGTH]
    if not lengths.any():
        return np.full(len(frequencies), np.inf)
    travelling = (frequencies[:, None] / _slowest(path)) ** 2
    low, high = np.zeros(len(frequencies)), np.sqrt(travelling.max(axis=1) + (FADED / lengths.sum()) ** 2)
    for _ in range(10):
        middle = (low + high) / 2
        faded = np.sqrt(np.maximum(middle[:, None] ** 2 - travelling, 0)) @ lengths > FADED
        low, high = np.where(faded, low, middle), np.where(faded, middle, high)
    return high
