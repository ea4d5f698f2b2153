"""Which plane waves may enter a window of levels, from above and from below."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import DOWN, UP, P, S
from vspsep_cli.survey.stations import SAME_LEVEL

_OVERSAMPLING = 1.25  # of the slowness step that the aperture resolves at the top frequency
MARGIN = 0.15  # beyond 1 / velocity along the well, in case the model is too fast
_DECAY_RATES = 4  # of the waves that are past their critical angle
_CONTRAST = 1.3  # how much slower than here the rock beyond a window may be
# Near the critical angle of P, what a boundary does changes quickly with slowness. These further waves, of each kind,
# follow that. Without them upgoing P loses about 10 dB in thin beds; twice as many gain under 1 dB.
_CRITICAL_WAVES = (16, 6, 16, 4)
_CRITICAL_COSINE = 0.45  # they lie where the cosine of P, real or imaginary, is under this
_PAST_CRITICAL = 1.12  # times the critical slowness, where that cosine has been reached
_NARROWEST = 0.1  # the least `width`
_TRIALS = 400  # slownesses between which the waves are placed


@dataclass(frozen=True)
class Receivers:
    """Each level's vertical depth and horizontal distance from the source (m), in order along the hole."""

    depths: Floats
    offsets: Floats

    def __getitem__(self, which: Integers | slice) -> Self:
        return type(self)(self.depths[which], self.offsets[which])

    def __len__(self) -> int:
        return len(self.depths)

    @property
    def centre(self) -> float:
        return float(self.depths.min() + self.depths.max()) / 2

    @property
    def lean(self) -> float:
        """The range of offsets over that of depths: 0 in a vertical well, or under a source that follows the tool."""
        return float(np.ptp(self.offsets)) / max(float(np.ptp(self.depths)), SAME_LEVEL)

    def aperture(self, wavelength: float) -> float:
        """In metres. At least two of these P wavelengths, so that a short window still gets a fair range of angles."""
        return max(float(np.hypot(np.ptp(self.depths), np.ptp(self.offsets))), 2 * wavelength)


@dataclass(frozen=True)
class Waves:
    """One entry a wave, with the downgoing ones first.

    slowness:   horizontal, in s/m.
    stretch:    multiplies its delays; above 1 in the margin.
    evanescent: it is past its critical angle, and dies away from the end where it enters.
    width:      the range of directions that it stands for, over what the window resolves.
    grazing:    from 0, to 1 where the window cannot tell whether it goes up or down.
    """

    direction: Integers
    mode: Integers
    slowness: Floats
    stretch: Floats
    evanescent: Mask
    width: Floats
    grazing: Floats

    @classmethod
    def of(cls, earth: VelocityModel, receivers: Receivers, top_frequency: float) -> Self:
        velocities = np.stack([earth.vp_at(receivers.depths), earth.vs_at(receivers.depths)])
        means = velocities.mean(axis=1)
        step = slowness_step(receivers, means[P], top_frequency)

        fans = []
        for direction in (DOWN, UP):
            for mode in (P, S):
                critical = _CRITICAL_WAVES[2 * mode + direction] if len(earth.top) > 1 else 0
                slowness, width = _travelling(velocities[mode], velocities[P], means[mode] * step, critical)
                grazing = np.exp(-np.maximum(means[mode] ** -2 - np.square(slowness), 0) / step**2)
                stretch = np.linspace(1, 1 + MARGIN, int(np.ceil(MARGIN / (means[mode] * step))) + 1)[1:]
                along_hole = np.sin(_angle_nearest_the_hole(receivers, direction)) / means[mode]
                decaying = np.hypot(1, decay_rates(means[mode] / means[S])) / velocities[mode].min()
                fans += [
                    np.broadcast_arrays(direction, mode, slowness, 1.0, False, width, grazing),
                    np.broadcast_arrays(direction, mode, along_hole, stretch, False, 1.0, 0.0),
                    np.broadcast_arrays(direction, mode, decaying, 1.0, True, 1.0, 0.0),
                ]
        return cls(*map(np.concatenate, zip(*fans, strict=True)))

    def __len__(self) -> int:
        return len(self.slowness)

    def __getitem__(self, which: Integers | Mask) -> Self:
        return type(self)(*(getattr(self, each.name)[which] for each in fields(self)))

    def shares(self, upgoing: float) -> Floats:
        """Variances that are even over directions and sum to 1, before those of upgoing waves are multiplied."""
        shares = self.width * np.where(self.direction == UP, upgoing, 1)
        return (shares / self.width.sum()).astype(np.float32)

    def smoothing(self, deviation: float) -> Floats:
        """The matrix that takes each wave's energy to the mean, for a unit of `width`, of its neighbours of a kind."""
        place, family = np.cumsum(self.width) - self.width / 2, 4 * self.direction + 2 * self.mode + self.evanescent
        weights = np.exp(-0.5 * np.square((place[:, None] - place) / deviation)) * (family[:, None] == family)
        weights[weights < 1e-3] = 0
        return (weights / (weights @ self.width)[:, None]).astype(np.float32)


def slowness_step(receivers: Receivers, vp: float, top_frequency: float) -> float:
    """In s/m: a little finer than the window can resolve."""
    return 1 / (_OVERSAMPLING * receivers.aperture(vp / top_frequency) * top_frequency)


def _travelling(own: Floats, vp: Floats, angle_step: float, critical: int) -> tuple[Floats, Floats]:
    """Slownesses and widths from grazing to vertical, for a mode with its `own` velocity at each level.

    They are even in the mean angle, since polarisation turns with the angle, with `critical` more among them.
    """
    trials = (
        np.r_[np.sin(np.linspace(0, np.pi / 2, _TRIALS)), np.linspace(1, _PAST_CRITICAL, _TRIALS // 8)[1:]] / own.min()
    )
    by_angle = np.arcsin(np.minimum(np.outer(trials, own), 1)).mean(axis=1) / angle_step
    past = np.square(np.outer(trials, vp)) - 1
    by_criticality = np.clip(np.sign(past) * np.sqrt(np.abs(past)) / _CRITICAL_COSINE, -1, 1).mean(axis=1) / 2 + 0.5

    counted = by_angle + critical * by_criticality
    edges = np.linspace(0, counted[-1], int(np.ceil(counted[-1])) + 1)
    slownesses = np.interp((edges[1:] + edges[:-1]) / 2, counted, trials)
    widths = np.diff(np.interp(edges, counted, by_angle + min(critical, 2) * by_criticality))
    return slownesses[::-1], np.maximum(widths, _NARROWEST)[::-1]


def _angle_nearest_the_hole(receivers: Receivers, direction: int) -> float:
    """From the vertical, of the wave that crosses the levels most slowly while it travels away from the source."""
    away, down = (values[-1] - values[0] for values in (receivers.offsets, receivers.depths))
    sign = np.copysign(1, down) * (1 if direction == DOWN else -1)
    return max(float(np.arctan2(sign * away, abs(down))), 0.0)


def decay_rates(speed: float) -> Floats:
    """The imaginary cosines of a mode's waves past their critical angle. `speed` is its own over the slowest mode's."""
    return (np.arange(_DECAY_RATES) + 0.5) / _DECAY_RATES * np.sqrt((_CONTRAST * speed) ** 2 - 1)
