"""What every repair works on, and what it reports."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.stations import Stations

FEWEST_LEVELS = 5  # with fewer, a level's neighbours cannot outvote it
TINY = 1e-30  # keeps a ratio finite; the samples are scaled to a peak near 1
_FEWEST_SAMPLES = 64  # in fewer, a wave's moveout passes for a change of sign or spectrum
_ROCK_VELOCITY = 2000.0  # m/s; slow, so that a wavelength made from it errs on the short side
_STRONG = 0.15  # of a trace's peak
_QUIET = 0.2  # the share of a trace that is taken to hold only its background


class Trouble(StrEnum):
    OVERFLOW = "overflow"
    SPIKE = "spike"
    CLIPPING = "clipping"
    BIAS = "bias"
    HUM = "hum"
    HUM_DRIFT = "hum-drift"
    OUT_OF_BAND = "out-of-band"
    COMMON_MODE = "common-mode"
    FADED = "faded"
    GAIN = "gain"
    REVERSED = "reversed"
    RINGING = "ringing"
    CASING = "casing"
    CABLE = "cable"
    BURST = "burst"


@dataclass(frozen=True)
class Finding:
    """A trouble on the trace in `row`, or on all of them. It lasts from sample `first` to `last`, or throughout."""

    trouble: Trouble
    row: int | None = None
    first: float = np.nan
    last: float = np.nan
    frequency: float = np.nan  # Hz


@dataclass(frozen=True)
class WorkingTraces:
    """A copy of one component's live traces, (station, time), scaled to a peak near 1."""

    samples: Floats
    stations: Stations
    interval: float
    component: Component
    partner: Floats | None = None  # for h1 and h2, the other one's samples as they now are
    interpolated: list[int] = field(default_factory=list)  # the rows that were replaced from their neighbours

    @property
    def along(self) -> Floats:
        return self.stations.measured_depth

    @cached_property
    def level(self) -> Integers:
        return self.stations.level

    @property
    def is_array(self) -> bool:
        """Whether there are levels and samples enough to judge each level by the others."""
        long_enough = self.samples.shape[1] >= _FEWEST_SAMPLES
        return bool(long_enough and np.isfinite(self.along).all() and self.level[-1] + 1 >= FEWEST_LEVELS)

    @property
    def has_one_trace_a_level(self) -> bool:
        return self.is_array and len(self.along) == self.level[-1] + 1

    @property
    def may_spin(self) -> bool:
        """Whether the sensor may point another way at each level."""
        return self.component in (Component.H1, Component.H2)

    def with_partner(self, power_of: Callable[[Floats], Floats]) -> Floats:
        """A power that does not depend on which way the tool faces."""
        return power_of(self.samples) + (0 if self.partner is None else power_of(self.partner))

    @cached_property
    def period(self) -> float:
        """In samples. It is first asked for once spikes, hum and hiss are gone."""
        return dominant_period(self.samples[:, None])

    @property
    def wavelength(self) -> float:
        return self.period * self.interval * _ROCK_VELOCITY

    @cached_property
    def spacing(self) -> float:
        steps = np.diff(self.along)[np.diff(self.level) > 0]
        return float(np.median(steps))


def peaks(samples: Floats) -> Floats:
    return np.maximum(samples.max(axis=-1), -samples.min(axis=-1))


def onsets(samples: Floats) -> Integers:
    """The sample at which each trace's first strong wave begins, roughly."""
    return np.argmax(np.abs(samples) > _STRONG * peaks(samples)[:, None], axis=1)


def resolution(trace: Floats) -> float:
    """The least step between its values: one count of a recorder that stores whole numbers."""
    steps = np.diff(np.unique(trace))
    return float(steps.min()) if len(steps) else 0.0


def sampled(rows: np.ndarray, count: int) -> np.ndarray:
    """At most `count` rows, evenly spaced: enough for what a whole gather has in common."""
    return rows[:: -(-len(rows) // count)]


def block_power(samples: Floats, size: int) -> Floats:
    """The mean square in each block of `size` samples. The last block ends with the trace, so it may overlap."""
    size = min(size, samples.shape[1])
    whole = samples[:, : samples.shape[1] // size * size].reshape(len(samples), -1, size)
    sums = np.einsum("sbt,sbt->sb", whole, whole)
    if samples.shape[1] % size:
        sums = np.column_stack([sums, np.square(samples[:, -size:]).sum(axis=1)])
    return sums / size


def running_power(samples: Floats, size: float) -> Floats:
    """The mean square around each sample, under a triangle whose half width is `size`."""
    power = np.square(samples, dtype=float)
    for _ in range(2):
        power = uniform_filter1d(power, round(size) | 1)
    return np.maximum(power, 0)


def background(power: Floats) -> Floats:
    """Each trace's power where it is quiet, from its power block by block."""
    rank = int(_QUIET * power.shape[-1])
    return np.partition(power, rank, axis=-1)[..., rank]


def runs(mask: np.ndarray) -> list[slice]:
    """Each stretch over which `mask` holds."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(first, end) for first, end in edges.reshape(-1, 2).tolist()]
