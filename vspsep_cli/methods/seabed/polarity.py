"""The sign of the hydrophone, held against that of z.

Near the source, energy flows down through the sea bed, so pressure and downward velocity rise and fall together.
"""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

_STATIONS_SAMPLED = 5  # the nearest to the source; more would slow `triple-mask`, which runs at the speed of the disk
_NEAR = 3.0  # offset over water depth; further out, waves that come back up may carry as much energy
_OPPOSED = -0.2  # a correlation; sensors that differ in phase, and noise, give about 0


@dataclass(frozen=True)
class SensorSigns(Diagnostic):
    """The `correlation` of the hydrophone with z at the nearest stations."""

    correlation: float

    @property
    def warning(self) -> str | None:
        if self.correlation > _OPPOSED:
            return None
        return (
            "the hydrophone and z have opposite signs in the direct wave, which swaps up and down; set "
            "`polarity.hydrophone` to negative if compression is stored as negative, as the SEG advises, "
            "or `polarity.z` to up if z is positive upward"
        )


def check_sensor_signs(gather: Gather, gain: float = 1.0) -> None:
    """Note whether the signs agree, after a geophone `gain` that may be negative. Far stations cannot tell."""
    stations, sensors = gather.stations, (gather[Component.HYDROPHONE], gather[Component.Z])
    near = np.flatnonzero(sensors[0].live & sensors[1].live & ~(stations.offset > _NEAR * stations.depth))
    if not len(near):
        return
    nearest = near[np.argsort(stations.offset[near])[:_STATIONS_SAMPLED]]
    traces = np.stack([sensor.samples[nearest] for sensor in sensors], dtype=float)
    traces -= traces.mean(axis=-1, keepdims=True)
    pressure, vertical = traces / np.linalg.norm(traces, axis=-1, keepdims=True)
    note(SensorSigns(float(np.sign(gain) * np.median(np.sum(pressure * vertical, axis=-1)))))
