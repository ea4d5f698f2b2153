"""What is known of the hole that a survey was recorded in."""

from dataclasses import dataclass, field, replace

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.stations import Stations
from vspsep_cli.survey.trajectory import PathPoints, Trajectory


@dataclass(frozen=True)
class Well:
    """`head` is the east and north of measured depth 0, and NaN where unknown."""

    datums: Datums = field(default_factory=Datums)
    trajectory: Trajectory | None = None
    head: tuple[float, float] = (np.nan, np.nan)

    def placed(self, stations: Stations, measured_depth: Floats, path: PathPoints) -> Stations:
        """With their receivers at these points of the trajectory."""
        return replace(
            stations,
            depth=path.depth - self.datums.rig_height,
            x=self.head[0] + path.east,
            y=self.head[1] + path.north,
            measured_depth=measured_depth,
            inclination=path.inclination,
            hole_azimuth=path.azimuth,
        )
