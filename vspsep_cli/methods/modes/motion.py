"""A gather's motion in the plane of source and well, as the P and S separators take it in and hand it back."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, amplitude_scale, unbiased
from vspsep_cli.errors import DataError
from vspsep_cli.methods.modes.layered.waves import Receivers
from vspsep_cli.methods.parts import Modes
from vspsep_cli.survey.checks import Wells, combined, require_array
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import ZERO_OFFSET, Stations

_UPRIGHT = 0.18  # offset gained over depth gained, which is 10°; ignoring it mixes the modes at −15 dB


@dataclass(frozen=True)
class Motion:
    """The r and z `samples` (level, component, time) at each live level, without bias and divided by `scale`.

    Stations at one level are averaged, and `level_of` gives each live station's level.
    """

    gather: Gather
    receivers: Receivers
    measured_depths: Floats
    samples: Floats
    level_of: Integers
    scale: float

    @classmethod
    def of(cls, gather: Gather, *, fewest: int, handles: Wells = Wells.VERTICAL) -> Self:
        """Refuses a gather without r and z, with under `fewest` live levels, or in a well that it cannot handle."""
        _require_geophones(gather)
        gather = combined(gather, Component.Z, Component.R)
        require_array(gather, fewest, Wells.ANY)
        stations = gather.stations[gather.live]
        _, firsts, level_of, counts = np.unique(
            stations.level, return_index=True, return_inverse=True, return_counts=True
        )
        receivers = Receivers(stations.depth[firsts], np.add.reduceat(stations.offset, firsts) / counts)
        _require_well(stations, receivers, handles)

        samples = np.stack([gather[name].live_samples for name in (Component.R, Component.Z)], axis=1)
        scale = amplitude_scale(samples)
        samples = unbiased(samples / scale)
        if len(firsts) < len(samples):
            samples = np.add.reduceat(samples, firsts) / counts[:, None, None].astype(np.float32)
        return cls(gather, receivers, stations.measured_depth[firsts], samples, level_of, scale)

    @property
    def depths(self) -> Floats:
        return self.receivers.depths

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


def _require_geophones(gather: Gather) -> None:
    if Component.Z not in gather and any(name.on_fibre for name in gather.components):
        raise DataError(
            "a fibre senses motion along the well alone, and P is told from S by the z and r of geophones; "
            "`vspsep separate` splits a fibre's waves into up and down"
        )


def _require_well(stations: Stations, receivers: Receivers, handles: Wells) -> None:
    """What matters is the path in the plane of source and receiver, so a walk-above survey is as good as vertical."""
    if stations.deviated and not stations.source_moves and (stations.offset < ZERO_OFFSET).all():
        raise DataError(
            "the well is deviated and nothing says where the source is, which P and S separation then needs; "
            "give its coordinates in the headers or in the config's `geometry`"
        )
    if handles is Wells.VERTICAL and (receivers.lean > _UPRIGHT or (np.diff(receivers.depths) <= 0).any()):
        raise DataError(
            "the well is deviated, and this method takes its levels to lie one above another; "
            "`vspsep cg-radon` with its default method and windows, and `vspsep separate`, use the true positions"
        )
