"""The exact waves of point sources on the well's axis, in uniform rock.

Near the receivers, a wave that has come through flat layers is a sum of these: downgoing waves from sources above,
and upgoing waves from sources below. Each is pure P or pure S, and travels only outward.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.indices import DOWN, P
from vspsep_cli.methods.reflectivity.walkaways import Recording, Site
from vspsep_cli.signal.hankel import single

_SOURCES_PER_CYCLE = 1.5  # of the moveout across the spread
_SPARE_SOURCES = 6  # so that low frequencies, with under a cycle of moveout, have some too
_CLEARANCE = 0.04  # of the longest offset, between the receivers and the nearest source


@dataclass(frozen=True)
class Pattern:
    """(near + far) terms of spherical waves, as (place, source): exp(-iκ·path) · (a + b/(iκ) + c/(iκ)²)."""

    terms: Floats  # a, b and c
    paths: Floats  # m, less that to the origin
    velocity: float

    def at(self, angular: float) -> Complexes:
        wavenumber = np.float32(angular / self.velocity)
        a, b, c = self.terms
        real, imaginary = a - c / wavenumber**2, b / wavenumber
        cosine, sine = np.cos(wavenumber * self.paths), np.sin(wavenumber * self.paths)
        waves = np.empty(real.shape, np.complex64)
        waves.real, waves.imag = real * cosine - imaginary * sine, -real * sine - imaginary * cosine
        return waves


@dataclass(frozen=True)
class Family:
    """Sources of one mode on one side of the receivers, at `heights` (m) above the site's depth."""

    direction: int
    mode: int
    horizontal: bool  # they push sideways, so that the field varies round the axis as a cosine
    velocity: float
    heights: Floats

    @classmethod
    def of(cls, direction: int, mode: int, horizontal: bool, recording: Recording, site: Site, highest: float) -> Self:
        """Spaced evenly in their moveout across the spread, closely enough for frequencies up to `highest`."""
        stations, velocity = recording.gather.stations, float(site.velocities[mode])
        reach = stations.offset.max()
        nearest = np.abs(stations.depth - site.depth).max() + _CLEARANCE * reach
        greatest = np.hypot(reach, nearest) - nearest
        count = int(_SOURCES_PER_CYCLE * greatest * highest / velocity) + _SPARE_SOURCES
        moveouts = greatest * (np.arange(count) + 0.5) / count
        distances = (reach**2 - moveouts**2) / (2 * moveouts)
        return cls(direction, mode, horizontal, velocity, distances if direction == DOWN else -distances)

    def amplitude(self, offsets: Floats) -> Pattern:
        """The field whose plane waves are this mode's amplitudes, at the site's depth."""
        return self._patterns(offsets, np.zeros_like(offsets), [0])

    def motion(self, offsets: Floats, below: Floats) -> Pattern:
        """`r` at every place, and then `z`, at these distances `below` the site's depth."""
        return self._patterns(offsets, below, [1, 2])

    def _patterns(self, offsets: Floats, below: Floats, which: list[int]) -> Pattern:
        """With n = i∇/κ and G = exp(-iκR)/R: nᵢG = γᵢ(1 + e)G, and nᵢnⱼG = (γᵢγⱼ(1 + 3e + 3e²) - δᵢⱼ(e + e²))G.

        γ is the direction from the source and e is 1/(iκR). A horizontal force's S includes its SH wave.
        """
        drop = below[:, None] + self.heights
        distance = np.hypot(offsets[:, None], drop)
        sine, cosine, inverse = (single(part / distance) for part in (offsets[:, None], drop, 1.0))
        spreading = single(np.abs(self.heights)) * inverse
        powers = np.stack([spreading, spreading * inverse, spreading * inverse**2])
        one, first, second, across = (
            np.array(weights, np.float32)[:, None, None] * powers
            for weights in ((1, 0, 0), (1, 1, 0), (1, 3, 3), (0, 1, 1))
        )
        rr, rz, zz = sine**2 * second - across, sine * cosine * second, cosine**2 * second - across
        if self.horizontal:
            fields = (sine * first, rr, rz) if self.mode == P else (cosine * first, one - rr, -rz)
        else:
            fields = (one, sine * first, cosine * first) if self.mode == P else (sine * first, rz, zz - one)
        paths = np.tile(single(distance - np.abs(self.heights)), (len(which), 1))
        return Pattern(np.concatenate([fields[index] for index in which], axis=1), paths, self.velocity)
