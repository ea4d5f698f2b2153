"""The waves of a window whose boundaries reflect and convert them, as the sparse inversion takes them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.response_stack import ResponseStack
from vspsep_cli.methods.indices import P, S
from vspsep_cli.methods.modes.cg_radon.basis import GRAZING_NOTCH, NEIGHBOURHOOD, SPARSITY, PanelSpectra
from vspsep_cli.methods.modes.cg_radon.fans import fan_gains
from vspsep_cli.methods.modes.layered.fields import Fields
from vspsep_cli.methods.modes.layered.plane_waves import SIGNS
from vspsep_cli.methods.modes.layered.waves import slowness_step
from vspsep_cli.methods.modes.settings import RadonSettings


@dataclass(frozen=True)
class LayeredBasis:
    """A `Basis`. Fans and panels go by the vertical slowness that each kind of wave has at a level."""

    fields: Fields

    @cached_property
    def stack(self) -> ResponseStack:
        return ResponseStack(self.fields.responses())

    def shares(self, upgoing: float) -> Floats:
        return self.fields.waves.shares(upgoing)

    def sharing(self) -> Floats:
        """A wave's amplitude goes as its width, and so should its variance."""
        waves = self.fields.waves
        gains = (1 - GRAZING_NOTCH * waves.grazing) * waves.width ** (1 / SPARSITY)
        return (gains[:, None] * waves.smoothing(NEIGHBOURHOOD) / waves.width).astype(np.float32)

    def by_kind(self, spectra: Complexes, settings: RadonSettings) -> Complexes:
        return self.fields.by_kind(spectra, self._kept(settings))

    def panels(self, spectra: Complexes, settings: RadonSettings) -> list[PanelSpectra]:
        """At the middle level, on even slownesses, each with the waves that travel nearest it."""
        fields, middle = self.fields, len(self.fields.receivers) // 2
        depth = float(fields.receivers.depths[middle])
        step = slowness_step(fields.receivers, float(fields.earth.vp_at(depth)), fields.signal.top_frequency)
        vertical = self._vertical[:, middle]
        weights = self._kept(settings)[:, middle] * fields.spreading[:, middle, None] * (vertical.imag == 0)
        amplitudes = fields.amplitudes[:, middle] * (spectra[0] * fields.sizes)[:, None]

        def panel(mode: int) -> PanelSpectra:
            kinds = slice(2 * mode, 2 * mode + 2)
            rows = np.floor(vertical[:, kinds].real / step).astype(int)
            numbers = np.arange(rows.min(), rows.max() + 1)
            members = (numbers[:, None, None] == rows) * weights[:, kinds].astype(np.float32)
            return (numbers + 0.5) * step, np.tensordot(members, amplitudes[:, kinds]), depth

        return [panel(P), panel(S)]

    @cached_property
    def _vertical(self) -> Complexes:
        """(wave, level, kind): slowness, positive downward."""
        by_mode = self.fields.plane_waves.vertical[:, self.fields.level_layers]
        return by_mode.repeat(2, axis=-1) * SIGNS * self.fields.waves.stretch[:, None, None]

    def _kept(self, settings: RadonSettings) -> Floats:
        velocities = self.fields.plane_waves.velocities[self.fields.level_layers].repeat(2, axis=-1)
        return fan_gains(settings, self._vertical.real, velocities)
