"""The sign of z, held against its neighbours, a hydrophone and the first motion that a source should give.

The hodogram takes the sign of r from z, so a reversed z turns r and the tool's azimuth right round.
"""

from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.methods.arrivals.hodograms import Hodograms, correlation, energy
from vspsep_cli.methods.arrivals.lobes import first_lobe
from vspsep_cli.methods.arrivals.picking import FirstArrivals
from vspsep_cli.methods.arrivals.timing import TREND_LEVELS
from vspsep_cli.signal.trends import neighbourhoods
from vspsep_cli.survey.components import Component, Quantity
from vspsep_cli.survey.gather import Gather

_MOSTLY_ON_Z = 0.3  # of the first arrival's energy; with less, dips and head waves may rightly reverse it
_SAME_WAVEFORM = 0.8  # a correlation; a pick on the wrong lobe gives about -0.6
_UPRIGHT = 45.0  # degrees of inclination, under which a steep ray runs down the hole
_FEWEST_JUDGED = 4  # stations
_FIRST_MOTION = 0.1  # of the largest lobe, for a lobe to be the first
_SHARP_START = 0.6  # of the largest lobe; a smaller first one may be a zero-phase wavelet's side lobe
_SIDE_LOBES = 0.8  # of the main lobe, which a Ricker wavelet's reach when its phase is turned by 65°


@dataclass(frozen=True)
class ReversedLevels(Diagnostic):
    """At these measured `depths` (m)."""

    depths: tuple[float, ...]

    @property
    def warning(self) -> str:
        listed = ", ".join(f"{depth:g}" for depth in self.depths[:6]) + ", ..." * (len(self.depths) > 6)
        return (
            f"z has reversed polarity against the other levels at {listed} m; the angles allow for that, "
            "but a gimballed tool's z is left as it is: run `vspsep clean` first"
        )


@dataclass(frozen=True)
class UpwardFirstMotion(Diagnostic):
    """`against` is what shows it."""

    against: str

    @property
    def warning(self) -> str:
        return (
            f"z's polarity is reversed against {self.against}, which turns r and the tool's azimuth right round; "
            "if z is stored positive upward, set `polarity.z` to up, or else check the source's polarity and "
            "`polarity.hydrophone`"
        )


def with_upright_z(gather: Gather, hodograms: Hodograms, arrivals: FirstArrivals, *, fixed_tool: bool) -> Gather:
    """The gather with z reversed where it is at odds with the other levels; itself if there are none such."""
    vertical = hodograms.motion[Component.Z] * hodograms.heading[:, None]
    moving = sum(energy(each) for name, each in hodograms.motion.items() if name.quantity is Quantity.PARTICLE_VELOCITY)
    judged = np.flatnonzero(arrivals.found & (energy(vertical) > _MOSTLY_ON_Z * moving))
    is_steep = gather.stations.offset < gather.depths - np.nan_to_num(gather.stations.source_depth)
    if Component.HYDROPHONE in gather and gather[Component.HYDROPHONE].live.any():
        in_step = correlation(vertical, hodograms.motion[Component.HYDROPHONE])[judged[is_steep[judged]]]
        if len(in_step) and np.median(in_step) < -_SAME_WAVEFORM:
            note(UpwardFirstMotion("the hydrophone's"))
        return gather  # the hydrophone gives r its sign
    if len(judged) < _FEWEST_JUDGED:
        return gather

    shapes = vertical[judged] / np.sqrt(energy(vertical[judged]))[:, None]
    waveform = np.linalg.svd(shapes, full_matrices=False)[2][0]
    waveform *= np.copysign(1, np.median(shapes @ waveform))
    # A fixed tool's z lies along the hole, and a ray may run up a hole that leans towards the source.
    if not fixed_tool or np.median((is_steep & (gather.stations.inclination < _UPRIGHT))[judged]):
        _check_downward(waveform, zero_phase=arrivals.zero_phase)

    if not (odd := judged[_odd_ones(shapes @ waveform, is_steep[judged])]).size:
        return gather
    note(ReversedLevels(tuple(np.unique(gather.stations.measured_depth[odd]).tolist())))
    samples = gather[Component.Z].samples.copy()
    samples[odd] *= -1
    return gather.with_components({**gather.components, Component.Z: replace(gather[Component.Z], samples=samples)})


def _check_downward(waveform: Floats, *, zero_phase: bool) -> None:
    """A source that pulls looks just like z stored upward, so only the convention that it pushes can tell."""
    if zero_phase:
        if waveform.max() < -_SIDE_LOBES * waveform.min():
            note(UpwardFirstMotion("the downward main lobe of a zero-phase wavelet"))
    elif waveform[first_lobe(waveform, _FIRST_MOTION)] < -_SHARP_START * np.abs(waveform).max():
        note(UpwardFirstMotion("the downward first motion of an impulsive source"))


def _odd_ones(alike: Floats, is_steep: Mask) -> Mask:
    """Under a steep ray every level has one sign. Further out the wave may turn upward, so only neighbours count."""
    nearby = np.median(alike[neighbourhoods(len(alike), TREND_LEVELS)], axis=1)
    expected = np.where(is_steep, np.median(alike), nearby)
    return (np.abs(expected) > _SAME_WAVEFORM) & (alike * np.sign(expected) < -_SAME_WAVEFORM)
