"""The flat-layered earth."""

from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.errors import SettingsError

FASTEST_ROCK = 8500.0  # m/s, that of peridotite
_SLOWEST_P = 50.0  # m/s; anything less is a velocity in km/s
_FASTEST_P = 20_000.0  # m/s
_LIGHTEST = 100.0  # kg/m³; anything less is a density in g/cm³
_WATER_DENSITY = 1000.0  # kg/m³
_LOWEST_Q = 2.0  # anything less is 1/Q or a damping ratio, and barely a wave
_THOMSEN_RANGE = (-0.4, 1.0)  # wider than any rock measured; anything more is a percentage


def gardner_density(vp: Floats) -> Floats:
    """The usual density (kg/m³) of sedimentary rock with this velocity (m/s), after Gardner et al. (1974)."""
    return 310 * vp**0.25


@dataclass(frozen=True, eq=False)
class VelocityModel:
    """Layers by increasing `top` (m), with `vp` and `vs` (m/s) and `density` (kg/m³).

    The first layer extends upward and the last downward. A `vs` of 0 is water. `vs` and `density` are NaN where
    they were not given. `q` is the quality factor, infinite where nothing is absorbed. `epsilon` and `delta` are
    Thomsen's (1986), for a vertical axis of symmetry, and where they are not 0 the velocities are the vertical ones.
    """

    top: Floats
    vp: Floats
    vs: Floats
    density: Floats
    q: Floats = field(default_factory=lambda: np.array(np.inf), kw_only=True)
    epsilon: Floats = field(default_factory=lambda: np.array(0.0), kw_only=True)
    delta: Floats = field(default_factory=lambda: np.array(0.0), kw_only=True)

    def __post_init__(self) -> None:
        for name in ("q", "epsilon", "delta"):
            object.__setattr__(self, name, np.broadcast_to(getattr(self, name), np.shape(self.top)).astype(float))

    @classmethod
    def of(
        cls,
        top: ArrayLike,
        vp: ArrayLike,
        vs: ArrayLike = np.nan,
        density: ArrayLike = np.nan,
        *,
        q: ArrayLike = np.nan,
        epsilon: ArrayLike = np.nan,
        delta: ArrayLike = np.nan,
    ) -> "VelocityModel":
        """A model that has been checked for what no rock can be. NaN stands for a value that is not given."""
        columns = np.broadcast_arrays(top, vp, vs, density, q, epsilon, delta)
        *elastic, quality, epsilons, deltas = (np.array(column, dtype=float, ndmin=1) for column in columns)
        model = cls(
            *elastic,
            q=np.where(np.isnan(quality), np.inf, quality),
            epsilon=np.where(np.isnan(epsilons), 0.0, epsilons),
            delta=np.where(np.isnan(deltas), 0.0, deltas),
        )
        model._check()
        return model

    @property
    def absorbs(self) -> bool:
        return bool(np.isfinite(self.q).any())

    @property
    def is_anisotropic(self) -> bool:
        return bool(self.epsilon.any() or self.delta.any())

    def select(self, layers: slice | Integers) -> "VelocityModel":
        """Some of the layers, with all that is known of them."""
        return VelocityModel(**{column.name: getattr(self, column.name)[layers] for column in fields(self)})

    def layer_at(self, depths: ArrayLike) -> Integers:
        """A depth on a boundary belongs to the layer below."""
        return np.maximum(np.searchsorted(self.top, np.asarray(depths) + 1e-6, side="right") - 1, 0)

    def vp_at(self, depths: ArrayLike) -> Floats:
        return self.vp[self.layer_at(depths)]

    def vs_at(self, depths: ArrayLike) -> Floats:
        """Refuses depths whose layer has no `vs`."""
        layers = self.layer_at(depths)
        if (unknown := np.isnan(self.vs[layers])).any():
            top = self.top[np.atleast_1d(layers)[np.argmax(unknown)]]
            raise SettingsError(f"this command needs `vs`, and `velocities` gives none for the layer at {top:g} m")
        return self.vs[layers]

    def density_at(self, depths: ArrayLike) -> Floats:
        """Where none was given, that of water or Gardner's."""
        usual = np.where(self.vs == 0, _WATER_DENSITY, gardner_density(self.vp))
        return np.where(np.isnan(self.density), usual, self.density)[self.layer_at(depths)]

    def vertical_times(self, depths: Floats) -> Floats:
        """One-way times of P waves from the datum (s)."""
        steps = np.union1d(np.append(depths, 0.0), self.top[self.top > 0])
        times = np.append(0, np.cumsum(np.diff(steps) / self.vp_at(steps[:-1])))
        return np.interp(depths, steps, times) - np.interp(0, steps, times)

    def _check(self) -> None:
        if not len(self.top):
            raise SettingsError("`velocities` has no layers")
        under_rock = np.cumsum(self.vs != 0) > 0
        least, most = _THOMSEN_RANGE
        thomsen = np.array([self.epsilon, self.delta])
        with np.errstate(all="ignore"):  # the faults listed first catch zeros and infinities
            squared_ratio = (self.vs / self.vp) ** 2
        faults = {
            "has no finite `top` and `vp`": ~np.isfinite(self.top) | ~np.isfinite(self.vp),
            "is not below the one before it; list layers by increasing `top`": np.diff(self.top, prepend=-np.inf) <= 0,
            "has a negative or zero value": (self.vp <= 0) | (self.vs < 0) | (self.density <= 0),
            "has velocities that look like km/s; give them in m/s": (self.vp < _SLOWEST_P)
            | ((self.vs > 0) & (self.vs < 10)),
            f"has `vp` above {_FASTEST_P:g}; give velocities in m/s": self.vp > _FASTEST_P,
            "has `vs` at or above `vp`; are they swapped?": self.vs >= self.vp,
            "has a density that looks like g/cm³; give it in kg/m³": self.density < _LIGHTEST,
            "has an infinite density": np.isinf(self.density),
            "has `vs` 0, which is water and allowed on top only": (self.vs == 0) & under_rock,
            f"has `q` under {_LOWEST_Q:g}; give Q itself, or leave it out for no absorption": self.q < _LOWEST_Q,
            f"has `epsilon` or `delta` outside {least:g} to {most:g}; give fractions, not percentages": (
                (thomsen < least) | (thomsen > most)
            ).any(axis=0),
            "is water, which has no `epsilon` or `delta`": (self.vs == 0) & thomsen.any(axis=0),
            "has a `delta` lower than its `vs` allows": 1 + 2 * self.delta < squared_ratio,
        }
        for fault, layers in faults.items():
            if layers.any():
                index = int(np.argmax(layers))
                raise SettingsError(f"`velocities`: layer {index + 1} (top {self.top[index]:g} m) {fault}")
