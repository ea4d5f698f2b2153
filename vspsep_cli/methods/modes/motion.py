"""A gather's motion in the plane of source and well, as the P and S separators take it in and hand it back."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, amplitude_scale, unbiased
from vspsep_cli.methods.parts import Modes
from vspsep_cli.survey.checks import combined, require_array
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather


@dataclass(frozen=True)
class Motion:
    """The r and z `samples` (level, component, time) at each live depth, without bias and divided by `scale`.

    Stations at one depth are averaged, and `level_of` gives each live station's level.
    """

    gather: Gather
    depths: Floats
    samples: Floats
    level_of: Integers
    scale: float

    @classmethod
    def of(cls, gather: Gather, *, fewest: int) -> Self:
        """Refuses a gather without r and z, or with under `fewest` live levels."""
        gather = combined(gather, Component.Z, Component.R)
        require_array(gather, fewest)
        depths, firsts, level_of, counts = np.unique(
            gather.depths[gather.live], return_index=True, return_inverse=True, return_counts=True
        )
        samples = np.stack([gather[name].live_samples for name in (Component.R, Component.Z)], axis=1)
        scale = amplitude_scale(samples)
        samples = unbiased(samples / scale)
        if len(depths) < len(samples):
            samples = np.add.reduceat(samples, firsts) / counts[:, None, None].astype(np.float32)
        return cls(gather, depths, samples, level_of, scale)

    def as_gather(self, name: Component, samples: Floats) -> Gather:
        """One (level, time) array at the input's scale and stations, in the place of its z traces."""
        traces = self.gather[Component.Z].with_live_samples(samples[self.level_of] * self.scale)
        return self.gather.with_components({name: traces})

    def as_vectors(self, samples: Floats) -> Gather:
        """A (level, r or z, time) array at the input's scale and stations."""
        r, z = (samples[self.level_of] * self.scale).swapaxes(0, 1)
        pairs = ((Component.Z, z), (Component.R, r))
        return self.gather.with_components({name: self.gather[name].with_live_samples(part) for name, part in pairs})

    def as_modes(self, waves: Floats) -> Modes:
        """From (level, wave, time), with the waves in the order P down, P up, S down, S up."""
        names = (Component.P, Component.P, Component.S, Component.S)
        p_down, p_up, s_down, s_up = map(self.as_gather, names, waves.swapaxes(0, 1))
        return Modes(p_up=p_up, p_down=p_down, s_up=s_up, s_down=s_down)
