"""What an interrogator's file may not say about its fibre, and the depths of its channels."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Literal

from msgspec import Meta

from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.section import Positive, Section
from vspsep_cli.survey.history import History

if TYPE_CHECKING:
    from vspsep_cli.core.arrays import Floats

# A fibre is no shorter than its hole, but a wrong refractive index can make it seem so by a few per cent.
_MOST_HOLE_PER_FIBRE = 1.1
COMPONENT_OF_QUANTITY = {"strain-rate": Component.STRAIN_RATE, "strain": Component.STRAIN, "velocity": Component.Z}


class KnownPoint(Section, frozen=True):
    """A place, such as a tap or a splice, whose distance along the fibre and measured depth are both known (m)."""

    distance: float
    depth: float


class Fibre(Section, frozen=True):
    """Lengths are in metres, and distances are along the fibre, as the interrogator counts them.

    slack:      the fibre's length over the hole's, less 1.
    turnaround: the distance at which the fibre turns back up the well.
    """

    gauge_length: Positive | None = None
    quantity: Literal["strain-rate", "strain", "velocity"] | None = None
    well_head: float | None = None
    slack: Annotated[float, Meta(ge=-0.05, lt=1)] | None = None
    known_points: tuple[KnownPoint, ...] = ()
    turnaround: float | None = None

    def __post_init__(self) -> None:
        if self.turnaround is not None and self.well_head is not None and self.turnaround <= self.well_head:
            raise ValueError("`turnaround` must lie beyond `well_head`")
        for (near, shallow), (far, deep) in pairwise(self._anchors()):
            if not 0 < deep - shallow <= _MOST_HOLE_PER_FIBRE * (far - near):
                raise ValueError(
                    f"the fibre cannot go from a depth of {shallow:g} m to {deep:g} m between the distances {near:g} m "
                    f"and {far:g} m; check `known_points` and `well_head`, and give `turnaround` for a return leg"
                )

    @property
    def component(self) -> Component | None:
        return COMPONENT_OF_QUANTITY[self.quantity] if self.quantity else None

    @property
    def places_channels(self) -> bool:
        """Whether it says anything of how distances become depths."""
        return bool(self.known_points) or any(key is not None for key in (self.well_head, self.slack, self.turnaround))

    def gauge_length_after(self, history: History) -> float | None:
        """The config's, or else the last that a step recorded, as `convert` does from an interrogator's file."""
        recorded = (step.setting("gauge_length") for step in reversed(history))
        return self.gauge_length or next((float(value) for value in recorded if value), None)

    def measured_depths(self, distances: "Floats", usual_well_head: float = 0.0) -> "Floats":
        """Negative above the well head, which is the usual one unless `well_head` or `known_points` place it.

        Depth is linear between the known points. Beyond them it follows `slack`, or else their own mean slack.
        """
        import numpy as np

        known_distances, known_depths = np.transpose(self._anchors() or [(usual_well_head, 0.0)])
        if self.slack is None and len(known_depths) > 1:
            hole_per_fibre = np.ptp(known_depths) / np.ptp(known_distances)
        else:
            hole_per_fibre = 1 / (1 + (self.slack or 0.0))
        if self.turnaround is not None:
            distances = np.minimum(distances, 2 * self.turnaround - distances)
        beyond = distances - np.clip(distances, known_distances[0], known_distances[-1])
        return np.interp(distances, known_distances, known_depths) + hole_per_fibre * beyond

    def _anchors(self) -> list[tuple[float, float]]:
        """Each known distance and its depth, in order down the well. A return leg's are moved to the first leg."""
        points = {(point.distance, point.depth) for point in self.known_points}
        if self.well_head is not None:
            points.add((self.well_head, 0.0))
        if self.turnaround is not None:
            points = {(min(distance, 2 * self.turnaround - distance), depth) for distance, depth in points}
        return sorted(points)
