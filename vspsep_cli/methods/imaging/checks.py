"""What a reader of an image should know: whether the velocities and the survey cover it."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.earth.traveltimes_in_grids import VelocitySection
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.imaging.acquisition import Acquisition
from vspsep_cli.methods.imaging.media import Media
from vspsep_cli.methods.imaging.meshes import depth_range
from vspsep_cli.methods.imaging.settings import ImageSettings
from vspsep_cli.methods.imaging.summation import Summation, Sums
from vspsep_cli.survey.images import ImageGrid

_SLACK = 0.05  # of a velocity grid's extent, by which the survey may pass its edges unremarked
_LIT = 0.05  # of the strongest response, above which a node counts as illuminated
_OFF_SECTION = 0.5  # the tangent of the sources' usual bearing from the section, as seen from the receivers
_NEAR = 2.0  # wavelengths; sources this near to the section are well within a Fresnel zone of it


@dataclass(frozen=True)
class Imaged(Diagnostic):
    """What was chosen. `max_dip` is in degrees, and None for a mapping; `lit` is the share of the image that is."""

    azimuth: float
    frequency: float
    max_dip: float | None
    lit: float


@dataclass(frozen=True)
class BeyondVelocities(Diagnostic):
    """The least and most of the `axis` (m) that the grid `covers`, and that the rays `need`."""

    axis: str
    covers: tuple[float, float]
    need: tuple[float, float]

    @property
    def warning(self) -> str:
        covers, need = ("{:.0f} to {:.0f} m".format(*span) for span in (self.covers, self.need))
        return f"the velocity grid covers {self.axis} of {covers}, and the rays need {need}; its edges are repeated"


@dataclass(frozen=True)
class SourcesOffSection(Diagnostic):
    """The median `crossline` distance of the sources (m), and the `azimuth` that they lie along."""

    crossline: float
    azimuth: float

    @property
    def warning(self) -> str:
        return (
            f"the sources lie about {self.crossline:.0f} m to the side of the section, so it shows beds from beside "
            f"it, and is right only if they strike across it; the sources lie nearest to `azimuth={self.azimuth:g}`"
        )


def check_velocities(settings: ImageSettings, grid: ImageGrid, acquisition: Acquisition, media: Media) -> None:
    if not isinstance(media.down, VelocitySection):
        return
    if settings.azimuth is None or grid.is_volume:
        raise SettingsError("a velocity grid is one section: give its `azimuth=`, and no `crossline=`")
    places = np.concatenate([acquisition.sources, acquisition.receivers])
    distances = np.append(grid.local(places[:, 0], places[:, 1])[:, 0], grid.distances)
    depths = np.append(places[:, 2], depth_range(grid, media))
    for section in (media.down, media.up) if media.up is not media.down else (media.down,):
        assert isinstance(section, VelocitySection)
        for axis, covers, need in (("distances", section.distances, distances), ("depths", section.depths, depths)):
            if max(covers[0] - need.min(), need.max() - covers[-1]) > _SLACK * np.ptp(covers):
                note(BeyondVelocities(axis, (covers[0], covers[-1]), (need.min(), need.max())))


def check_coverage(summation: Summation, sums: Sums, max_dip: float | None) -> None:
    grid, acquisition = summation.grid, summation.acquisition
    response = np.linalg.norm(sums.response.sum(axis=1, dtype=float), axis=1)[:, : summation.mesh.blocks + 1]
    if not response.any():
        raise DataError(
            "no trace reaches the image; leave out `distance=` and `depth=` to see what the survey illuminates"
        )
    note(Imaged(grid.azimuth, 1 / summation.waves.period, max_dip, float(np.mean(response > _LIT * response.max()))))
    if grid.is_volume or acquisition.is_areal:
        return
    along, across = np.median(np.abs(grid.local(acquisition.sources[:, 0], acquisition.sources[:, 1])), axis=0)
    if across > max(_OFF_SECTION * along, _NEAR * summation.mesh.wavelength):
        note(SourcesOffSection(float(across), acquisition.azimuth))
