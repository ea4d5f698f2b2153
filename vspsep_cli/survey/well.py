"""What is known of the hole that a survey was recorded in."""

from dataclasses import dataclass, field

import numpy as np

from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.trajectory import Trajectory


@dataclass(frozen=True)
class Well:
    """`head` is the east and north of measured depth 0, and NaN where unknown."""

    datums: Datums = field(default_factory=Datums)
    trajectory: Trajectory | None = None
    head: tuple[float, float] = (np.nan, np.nan)
