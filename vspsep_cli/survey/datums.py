"""What depths are counted from, and the columns by which a table says so."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.survey.config.geometry import Geometry

FOOT = 0.3048  # m
_DECIMALS = 3  # tables give lengths to the millimetre


@dataclass(frozen=True)
class Datums:
    """Elevations in metres above sea level, None where unknown.

    datum:         of zero vertical depth, for receivers, sources and `velocities`.
    rig_floor:     of zero measured depth.
    seismic_datum: of zero time on the surface seismic data.
    """

    datum: float | None = None
    rig_floor: float | None = None
    seismic_datum: float | None = None
    in_feet: bool = False

    @classmethod
    def of(cls, geometry: Geometry, stated: float | None = None) -> Self:
        """`stated` is the datum that a file gives. The datum and the rig floor each stand in for the other."""
        datum = next((each for each in (geometry.datum, stated, geometry.rig_floor) if each is not None), None)
        rig_floor = datum if geometry.rig_floor is None else geometry.rig_floor
        return cls(datum, rig_floor, geometry.seismic_datum, geometry.table_units == "feet")

    @property
    def rig_height(self) -> float:
        """How far the rig floor is above the datum."""
        return 0.0 if self.datum is None or self.rig_floor is None else self.rig_floor - self.datum

    @property
    def seismic_datum_depth(self) -> float | None:
        """How far the seismic datum is below the datum."""
        return None if self.datum is None or self.seismic_datum is None else self.datum - self.seismic_datum

    def columns(self, depth: Floats, measured_depth: Floats) -> dict[str, Floats]:
        """What follows a table's own columns, for rows at these vertical and measured depths.

        `measured_depth` is always there, and the others where their elevations are known.
        """
        columns = {"measured_depth": measured_depth}
        elevations = {"datum": self.datum, "rig_floor": self.rig_floor, "seismic_datum": self.seismic_datum}
        if self.datum is not None:
            columns["depth_below_sea_level"] = depth - self.datum
        if self.seismic_datum_depth is not None:
            columns["depth_below_seismic_datum"] = depth - self.seismic_datum_depth
        if self.in_feet:
            lengths = {"md_ft": measured_depth, "tvd_ft": depth, "tvdss_ft": columns.get("depth_below_sea_level")}
            columns |= {name: metres / FOOT for name, metres in lengths.items() if metres is not None}
        for name, elevation in elevations.items():
            if elevation is not None:
                columns[f"{name}_elevation"] = np.full(len(depth), elevation)
        return {name: np.round(values, _DECIMALS) for name, values in columns.items()}
