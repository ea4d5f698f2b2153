"""The velocities that the waves go down and come up through."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.traveltimes import Layers
from vspsep_cli.earth.traveltimes_in_grids import VelocitySection
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.imaging.settings import DEEPEST

Medium = Layers | VelocitySection

_PROFILE = np.arange(-DEEPEST / 3, DEEPEST + 1, 2.0)  # m: the depths through which vertical times are summed


@dataclass(frozen=True)
class Sections:
    """Velocities that change along the section. Only P to S needs `vs`."""

    vp: VelocitySection
    vs: VelocitySection | None = None


@dataclass(frozen=True)
class Profile:
    """Integrals straight down through a medium, from the datum: of 1 / v, which is the time, and of v."""

    times: Floats
    spreadings: Floats

    @classmethod
    def of(cls, medium: Medium, distance: float = 0.0) -> Self:
        heights = np.diff(_PROFILE)
        velocities = medium.velocity_at(_PROFILE[:-1] + heights / 2, distance)
        sums = [np.cumsum(np.append(0, heights * values)) for values in (1 / velocities, velocities)]
        return cls(*(each - np.interp(0, _PROFILE, each) for each in sums))

    def time_at(self, depths: Floats) -> Floats:
        return np.interp(depths, _PROFILE, self.times)

    def depth_at(self, times: Floats) -> Floats:
        return np.interp(times, self.times, _PROFILE)

    def between(self, upper: Floats, lower: Floats) -> tuple[Floats, Floats]:
        """The vertical time and ∫ v dz between depths that are taken to be a metre apart at least."""
        upper, lower = np.minimum(upper, lower), np.maximum(np.maximum(upper, lower), np.minimum(upper, lower) + 1)
        spreading = np.interp(lower, _PROFILE, self.spreadings) - np.interp(upper, _PROFILE, self.spreadings)
        return self.time_at(lower) - self.time_at(upper), spreading

    def direct(self, upper: Floats, lower: Floats, offsets: Floats) -> tuple[Floats, Floats]:
        """The time and the spreading ∫ v ds of a direct wave, from the hyperbola of the RMS velocity."""
        time, spreading = self.between(upper, lower)
        slant = np.sqrt(1 + offsets**2 / (time * spreading))
        return time * slant, spreading * slant


@dataclass(frozen=True)
class Media:
    """For the P wave going `down`, and for the P or S wave coming `up`. The profiles are at the well head."""

    down: Medium
    up: Medium
    down_profile: Profile
    up_profile: Profile

    @classmethod
    def of(cls, velocities: VelocityModel | Sections, *, converted: bool, receiver_depths: Floats) -> Self:
        down: Medium
        up: Medium
        if isinstance(velocities, Sections):
            if converted and velocities.vs is None:
                raise SettingsError("an image of s needs the S velocities too; give their grid with `vs_grid=`")
            down, up = velocities.vp, velocities.vs if converted and velocities.vs else velocities.vp
        else:
            if converted:
                top = receiver_depths.min()
                velocities.vs_at(np.append(top, velocities.top[velocities.top > top]))
            down, up = Layers.of(velocities), Layers.of(velocities, shear=converted)
        return cls(down, up, Profile.of(down), Profile.of(up))

    def down_profiles(self, distances: Floats) -> Iterable[Profile]:
        """One for each distance; or, in flat layers, one for them all."""
        if isinstance(self.down, Layers):
            return [self.down_profile]
        return (Profile.of(self.down, distance) for distance in distances)

    def wavelength(self, period: float, top: float, bottom: float) -> float:
        """Twice the depth that one period takes up in an image, in the slowest tenth of the rock between two depths."""
        depths = np.linspace(top, bottom, 200)
        slowness = 1 / self.down.velocity_at(depths) + 1 / self.up.velocity_at(depths)
        return 2 * period / float(np.quantile(slowness, 0.9))
