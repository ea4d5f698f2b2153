"""A point source's waves at each offset, as sums of plane waves over discrete wavenumbers (Bouchon, 1981).

Every source is scaled so that, far away in its own medium, its strongest P wave has a particle velocity of
1 m/s at 1 m.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.layer_waves import ACROSS, ALONG, FLUID_VS, P_AMPLITUDE, S_AMPLITUDE
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.methods.indices import UP
from vspsep_cli.methods.modelling.clock import Clock
from vspsep_cli.methods.modelling.paths import Paths
from vspsep_cli.survey.config.model import SourceKind

_SURFACE_WAVE_SLOWNESS = 1.3  # at most, over that of the slowest body wave
_TAPER_RADIANS = 50.0  # of wavenumber × distance, over which a sum that does not die out is tapered off
_WAVENUMBER_BLOCK = 256  # at a time, so that their fields stay in cache
_BATCH_BYTES = 2**27  # for the shots that share one pass through the layers
_ENTRY_BYTES = 64  # for a receiver's fields at one frequency, or for the Bessel kernels at one offset and wavenumber


@dataclass(frozen=True)
class Spread:
    """The sources, as the receivers see them.

    offsets:   (source, receiver), or (source, 1) in a vertical well.
    distances: from each source to its nearest receiver. A short one takes many wavenumbers, down to `closest`.
    """

    offsets: Floats
    distances: Floats
    closest: float

    def nearest(self, sources: slice = slice(None)) -> float:
        return max(float(self.distances[sources].min()), self.closest)


def point_responses(paths: Paths, kind: SourceKind, spread: Spread, clock: Clock) -> Iterator[Complexes]:
    """For each source, (field, direction, receiver, frequency), the fields being r, z, P and S."""
    paths = paths.heard_within(_listening_time(paths, clock))
    first = 0
    while first < len(spread.offsets):
        farthest = spread.offsets[first:].max()
        most = len(_Wavenumbers.of(paths, farthest, spread.nearest(slice(first, None)), clock).values)
        batch = slice(first, first + max(int(_BATCH_BYTES // _shot_bytes(paths, spread, clock, most)), 1))
        grid = _Wavenumbers.of(paths, farthest, spread.nearest(batch), clock)
        yield from _responses(paths, kind, spread.offsets[batch], grid, clock.laplace)
        first = batch.stop


def cost_of(paths: Paths, spread: Spread, clock: Clock) -> tuple[float, float]:
    """At most how many steps of one plane wave through one layer or level a pass takes, and how many bytes."""
    paths = paths.heard_within(_listening_time(paths, clock))
    highest = _SURFACE_WAVE_SLOWNESS * abs(clock.laplace[-1]) / paths.slowest + _TAPER_RADIANS / spread.nearest()
    wavenumbers = highest / _wavenumber_step(paths, spread.offsets.max(), clock)
    steps = len(clock.laplace) * wavenumbers * (len(paths.above) + len(paths.below))
    return steps, _shot_bytes(paths, spread, clock, wavenumbers)


def _listening_time(paths: Paths, clock: Clock) -> float:
    """How long a wave at the listed velocities may travel and yet be heard."""
    return clock.horizon * paths.speed_up(clock.band_edge)


def _wavenumber_step(paths: Paths, farthest: float, clock: Clock) -> float:
    """A step of 2π/L adds a ring of sources every L metres, which must stay unheard."""
    return 2 * np.pi / (farthest + paths.fastest * _listening_time(paths, clock))


def _shot_bytes(paths: Paths, spread: Spread, clock: Clock, wavenumbers: float) -> float:
    return _ENTRY_BYTES * (paths.receiver_count * len(clock.laplace) + spread.offsets.shape[1] * wavenumbers)


@dataclass(frozen=True)
class _Wavenumbers:
    """Even steps from zero. Each frequency takes `counts` of them, tapered over `width` from `corners` on."""

    values: Floats
    counts: Integers
    corners: Floats
    width: float

    @classmethod
    def of(cls, paths: Paths, farthest: float, nearest: float, clock: Clock) -> Self:
        step = _wavenumber_step(paths, farthest, clock)
        corners = _SURFACE_WAVE_SLOWNESS * np.abs(clock.laplace) / paths.slowest
        width = _TAPER_RADIANS / nearest
        limits = np.minimum(paths.fading_wavenumbers(clock.laplace.imag), corners + width)
        counts = (limits / step).astype(int) + 3
        return cls(step * np.arange(counts.max()), counts, corners, width)

    @property
    def weights(self) -> Floats:
        """For the integral of k·f(k), f being even: the trapezium rule with Euler and Maclaurin's end correction."""
        weights = np.arange(len(self.values), dtype=float)
        weights[:3] += np.array([1, 0, 0]) / 12 + np.array([15, -16, 1]) / 1440 + np.array([3, -4, 1]) / 3024
        return weights * self.values[1] ** 2

    def taper(self, index: int) -> Floats:
        fraction = (self.values[: self.counts[index]] - self.corners[index]) / self.width
        return special.erfc(7 * (fraction - 0.5)) / 2


def _responses(paths: Paths, kind: SourceKind, offsets: Floats, grid: _Wavenumbers, laplace: Complexes) -> Complexes:
    kernels, sh_kernel = _bessel_kernels(kind, grid, offsets)
    responses = np.empty((len(offsets), 4, 2, paths.receiver_count, len(laplace)), np.complex64)

    def respond(index: int) -> None:
        s, taper = laplace[index], grid.taper(index)
        k = grid.values[: len(taper)]
        layers = paths.at(s)
        source, (vp, vs, density) = layers.source_medium, layers.receiver_media
        fields = _summed(layers, s, k, _emitted(kind, s, k, source) * taper, kernels)
        fields[P_AMPLITUDE] *= s / vp
        fields[S_AMPLITUDE] *= s / vs
        if kind == "horizontal-force":
            compliance = np.where(vs.real > FLUID_VS, 1 / (density * vs**2), 0)
            sh = _summed(layers.as_sh(), s, k, _emitted_sh(s, k, source) * taper, sh_kernel) * compliance
            fields[ACROSS] += sh[P_AMPLITUDE]
            fields[S_AMPLITUDE] += sh[ALONG] * vs / s
        fields[[ALONG, S_AMPLITUDE], :, UP] *= -1
        responses[..., index] = fields.swapaxes(0, 1)

    map_in_threads(respond, range(len(laplace)))
    return responses


def _summed(paths: Paths, s: complex, k: Floats, emitted: Complexes, kernels: Floats) -> Complexes:
    """(field, source, direction, receiver)."""
    sources, offsets = kernels.shape[-3:-1]
    total = np.zeros((4, sources, 2, paths.receiver_count, 2), np.float32)
    for block in chunks(len(k), _WAVENUMBER_BLOCK):
        waves, part = paths.waves(s, k[block], emitted[..., block]), kernels[..., block]
        if offsets == 1:  # one product serves every receiver
            total += (part[..., 0, :] @ waves.reshape(4, -1, waves.shape[-1]).mT).reshape(total.shape)
        else:
            by_receiver = part.swapaxes(1, 2)[:, None] @ waves.mT  # (field, direction, receiver, source, part)
            total += np.moveaxis(by_receiver, 3, 1)
    return total.view(np.complex64)[..., 0]


def _bessel_kernels(kind: SourceKind, grid: _Wavenumbers, offsets: Floats) -> tuple[Floats, Floats]:
    """(field, source, receiver, wavenumber) for P and SV, and the same without the first axis for SH."""
    phase = offsets[..., None] * grid.values
    j0, j1 = special.j0(phase), special.j1(phase)
    sideways = np.divide(j1, phase, out=np.full_like(phase, 0.5), where=phase > 0)
    across, along = (j0 - sideways, -j1) if kind == "horizontal-force" else (j1, j0)
    across, along, sideways = ((kernel * grid.weights).astype(np.float32) for kernel in (across, along, sideways))
    return np.stack([across, along, along, across]), sideways


def _emitted(kind: SourceKind, s: complex, k: Floats, medium: Floats) -> Complexes:
    """(direction, P or S, wavenumber)."""
    vp, vs, _ = medium
    gamma_p, one, force = np.sqrt(k**2 + (s / vp) ** 2), np.ones_like(k), (vp / s) ** 2
    match kind:
        case "vertical-force":
            waves = force * np.stack([one, -k / np.sqrt(k**2 + (s / vs) ** 2)])
            return np.stack([waves, -waves])  # a push down is a pull for what lies above
        case "horizontal-force":
            waves = force * np.stack([-k / gamma_p, one])
        case _:
            waves = np.stack([vp / (s * gamma_p), np.zeros_like(k)])
    return np.stack([waves, waves])


def _emitted_sh(s: complex, k: Floats, medium: Floats) -> Complexes:
    vp, vs, density = medium
    waves = np.stack([density * vp**2 / np.sqrt(k**2 + (s / vs) ** 2), np.zeros_like(k)])
    return np.stack([waves, waves])
