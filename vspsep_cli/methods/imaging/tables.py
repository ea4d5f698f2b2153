"""The tables of the legs from a survey's sources or receivers to an image."""

from typing import Any, Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.kirchhoff_legs import Ends
from vspsep_cli.earth.traveltimes import Layers, RayTables
from vspsep_cli.earth.traveltimes_in_grids import EikonalTables
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.imaging.media import Medium
from vspsep_cli.methods.imaging.meshes import Mesh

_ROWS_PER_WAVELENGTH = 5  # of a table; times between rows follow a parabola, so few are enough
_MOST_ENTRIES = 100_000  # rows times nodes, which holds a table to 4 MB
_LARGEST_MARCH = 200_000  # square wavelengths, which are about 5 million cells


class TableStore:
    """The tables of one end of the traces. As many as fit in `budget` bytes are kept, for the gathers that follow."""

    def __init__(self, maker: RayTables | EikonalTables, budget: int) -> None:
        self._maker, self._budget = maker, budget
        self._kept: dict[bytes, tuple[Floats, Integers]] = {}

    @classmethod
    def of(cls, medium: Medium, mesh: Mesh, places: Floats, budget: int) -> Self:
        """For stations at these (place, 3) east, north and depth."""
        points = mesh.points
        local, columns = points.local(places[:, 0], places[:, 1]), points.columns
        apart = np.maximum(local.max(axis=0) - columns.min(axis=0), columns.max(axis=0) - local.min(axis=0))
        reach = np.hypot(apart[0], apart[1] * points.is_volume) + mesh.wavelength
        if isinstance(medium, Layers):
            step = max(mesh.wavelength / _ROWS_PER_WAVELENGTH, reach * len(mesh.nodes) / _MOST_ENTRIES)
            return cls(RayTables(medium, mesh.nodes, step, reach), budget)
        if (size := reach * mesh.depths[-1] / mesh.wavelength**2) > _LARGEST_MARCH:
            raise SettingsError(
                f"the image and the survey span {size:,.0f} square wavelengths, over the limit of {_LARGEST_MARCH:,} "
                "for a velocity grid; give `distance=` or `depth=` a shorter range"
            )
        return cls(EikonalTables(medium, mesh.nodes, points.distances), budget)

    def __reduce__(self) -> tuple[Any, ...]:
        """Tables are quicker to make than to send."""
        return type(self), (self._maker, self._budget)

    def ends(self, places: Floats, steps: Floats) -> Ends:
        """For stations at these (trace, 3) distances, crosslines and depths."""
        keys = self._maker.key(places)
        if not (found := self._kept.get(name := keys.tobytes())):
            distinct, numbers = np.unique(keys, axis=0, return_inverse=True)
            found = np.stack([self._maker.table(*key) for key in distinct]), numbers.ravel()
            if (len(self._kept) + 1) * found[0].nbytes <= self._budget:
                self._kept[name] = found
        origins = np.ascontiguousarray(self._maker.origins(places), np.float32)
        return Ends(found[0], float(self._maker.step), found[1], origins, steps.astype(np.float32))
