"""Kirchhoff migration and VSP-CDP mapping of a whole survey."""

import operator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.diagnostics import Result, method
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import blamed_on
from vspsep_cli.methods.imaging.acquisition import Acquisition
from vspsep_cli.methods.imaging.calibration import calibrated, illumination
from vspsep_cli.methods.imaging.checks import check_coverage, check_velocities
from vspsep_cli.methods.imaging.dips import dip_gains, steepest_dip
from vspsep_cli.methods.imaging.grids import choose_grid, offset_classes
from vspsep_cli.methods.imaging.media import Media, Sections
from vspsep_cli.methods.imaging.settings import ImageSettings
from vspsep_cli.methods.imaging.summation import Summation, Sums
from vspsep_cli.methods.imaging.waves import Waves, imaged_component, require_upgoing, sample_gathers
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.images import Content, Image
from vspsep_cli.survey.survey import Survey

_DEFAULTS = ImageSettings()


@dataclass(frozen=True)
class Images(Result):
    """Each is made from the sums when it is first asked for."""

    summation: Summation
    sums: Sums
    gains: Complexes | None

    @cached_property
    def image(self) -> Image:
        samples = calibrated(self.summation, self.sums.image.sum(axis=1), self.sums.response.sum(axis=1), self.gains)
        return self._image(samples, Content.REFLECTIVITY)

    @cached_property
    def illumination(self) -> Image:
        return self._image(illumination(self.summation, self.sums.response.sum(axis=1)), Content.ILLUMINATION)

    @cached_property
    def gathers(self) -> Image:
        sums, offsets = self.sums, self.summation.offsets
        classes = [
            calibrated(self.summation, sums.image[:, each], sums.response[:, each]) for each in range(len(offsets))
        ]
        return self._image(np.stack(classes, axis=2), Content.GATHERS, offsets)

    def _image(self, samples: Floats, content: Content, offsets: Floats | None = None) -> Image:
        return Image(samples, self.summation.grid, self.summation.waves.mode, content, offsets)


@method
def image_survey(
    survey: Survey,
    settings: ImageSettings = _DEFAULTS,
    *,
    velocities: VelocityModel | Sections,
    by_offset: bool = False,
) -> Images:
    """The beds that reflected the survey's upgoing waves. Without `by_offset`, the gathers have one class."""
    with blamed_on(survey.name):
        acquisition = Acquisition.of(survey, settings.azimuth)
        samples = sample_gathers(survey, imaged_component(survey, settings.component))
        waves = Waves.of(survey, samples)
        media = Media.of(velocities, converted=waves.mode is Component.S, receiver_depths=acquisition.receivers[:, 2])
        require_upgoing(survey, samples, waves, media)
    grid = choose_grid(settings, acquisition, waves, media)
    check_velocities(settings, grid, acquisition, media)
    offsets = offset_classes(settings, acquisition) if by_offset else np.zeros(1)
    summation = Summation.of(grid, offsets, acquisition, waves, media, migrates=settings.migrates)
    dip = None
    if settings.migrates:
        dip = steepest_dip(summation, survey) if settings.max_dip is None else settings.max_dip
        summation = summation.up_to_dip(dip)

    sums = survey.accumulate(summation.start, summation.add, operator.iadd)
    check_coverage(summation, sums, dip)
    return Images(summation, sums, dip_gains(summation, sums, survey))
