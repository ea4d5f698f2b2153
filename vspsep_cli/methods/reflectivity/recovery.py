"""The elastic reflectivity below a receiver, from walkaways of one or more kinds of source (Higgins, 1998)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import DOWN, UP, P
from vspsep_cli.methods.reflectivity.axes import Axes, falling
from vspsep_cli.methods.reflectivity.division import check_illumination, divide, orders, plane_waves
from vspsep_cli.methods.reflectivity.inversion import Inversion
from vspsep_cli.methods.reflectivity.settings import ReflectivitySettings
from vspsep_cli.methods.reflectivity.walkaways import Site, Walkaway
from vspsep_cli.methods.reflectivity.wavefields import Wavefields
from vspsep_cli.signal.hankel import Hankel, single
from vspsep_cli.signal.wavelets import Wavelet

_GRAZING = 0.85  # the sine from which the waves of a point source are faded out
_STEEP = (0.25, 0.85)  # the sines of P's angle over which waves fade out near the axis
_WARIER = 10.0  # times the stabiliser, for what the reflectors leave, which is mostly noise


@dataclass(frozen=True)
class Recovery:
    """Responses are (mode up, mode down, trace, time), P before S, and start at time zero."""

    sources: Sequence[Wavefields]
    site: Site
    axes: Axes
    wavelet: Wavelet
    stabiliser: float
    down: Complexes  # (source, mode, frequency, slowness) on the axes
    inversion: Inversion | None

    @classmethod
    def of(
        cls,
        walkaways: Sequence[Walkaway],
        earth: VelocityModel,
        depth: float,
        wavelet: Wavelet,
        settings: ReflectivitySettings,
    ) -> Self:
        site = Site.of(depth, earth, np.concatenate([walkaway.gather.depths for walkaway in walkaways]))
        axes = Axes.of(walkaways, site, wavelet)
        sources = [Wavefields.of(walkaway, site, axes) for walkaway in walkaways]
        down = plane_waves(sources, DOWN, axes.hankel)
        check_illumination(down, axes, site)
        inversion = Inversion.of(sources, down, site, axes) if settings.method == "inversion" else None
        return cls(sources, site, axes, wavelet, settings.stabiliser, down, inversion)

    def tau_p(self, slownesses: Floats) -> Floats:
        """Amplitude coefficients times the wavelet, at slownesses in s/m. They are zero where a mode cannot travel."""
        travels = np.outer(self.site.velocities, slownesses) < 1
        spectra = self._reflectivity(self.axes.hankel_at(slownesses))
        return self._shaped(spectra * (travels[:, None, None] & travels[:, None]))

    def wavefields(self, offsets: Floats) -> Floats:
        """What a point source of each mode would send back to its own depth (Higgins, equation 6.37).

        Its direct wave is the wavelet over the distance in metres.
        """
        axes = self.axes
        sines = np.outer(self.site.velocities, axes.slownesses)
        fade = falling(sines, _GRAZING, 1)
        upright = np.sqrt(1 - np.square(np.where(fade > 0, sines, 0))) / self.site.velocities[:, None]
        angular = np.maximum(axes.hankel.angular, axes.hankel.angular[1])[:, None]
        incident = 1 / (1j * angular * upright[:, None]) * np.minimum(fade[:, None], fade)[:, :, None]
        hankel = Hankel.of(axes.band.frequencies, offsets, axes.slownesses)
        wide, steep = (
            self._shaped(hankel.inverse(self._on_axes * incident * aperture, 1 - np.eye(2, dtype=int)))
            for aperture in (1, falling(sines[P], *_STEEP))
        )
        # The end of the recovered angles focuses on the axis, so steep rays are summed over steep waves alone.
        velocities, times = self.site.velocities, axes.band.interval * np.arange(0.5, axes.band.samples)
        ray_sines = np.multiply.outer(velocities[P] / np.outer(velocities, velocities), offsets[:, None] / times)
        return single(wide + (steep - wide) * falling(ray_sines, _STEEP[0], 2 * _STEEP[0]))

    @cached_property
    def upgoing(self) -> Complexes:
        """R·D, as (source, mode, frequency, slowness) on the axes."""
        if not self.inversion:
            return np.einsum("udfp,sdfp->sufp", self._on_axes, self.down)
        up = np.einsum(
            "udfp,sdfp->sufp",
            self._on_axes - self.inversion.reflectivity(self.site, self.axes, self.axes.slownesses),
            self.down,
        )
        reflected = self.inversion.reflection.forward(self.inversion.strengths)
        up[..., : reflected.shape[-1]] += reflected
        return up

    @cached_property
    def _on_axes(self) -> Complexes:
        return self._reflectivity(self.axes.hankel)

    def _reflectivity(self, hankel: Hankel) -> Complexes:
        down = plane_waves(self.sources, DOWN, hankel)
        if not self.inversion:
            return divide(plane_waves(self.sources, UP, hankel), down, self.axes, self.stabiliser)
        rest = hankel.sum_over_offsets(self.inversion.weighted_residual, orders(self.sources))
        rest = rest * self.inversion.tolerance.roughness(hankel, self.axes.reach)
        divided = divide(rest, down, self.axes, _WARIER * self.stabiliser)
        return self.inversion.reflectivity(self.site, self.axes, hankel.slownesses) + divided

    def _shaped(self, spectra: Complexes) -> Floats:
        band = self.axes.band
        return self.axes.traces(spectra * self.wavelet.spectrum(band.length, band.interval)[: band.count, None])
