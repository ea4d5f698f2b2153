"""`vspsep image`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError, blamed_on
from vspsep_cli.methods.imaging.settings import ImageSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import File
from vspsep_cli.options import Option

if TYPE_CHECKING:
    from pathlib import Path

    from vspsep_cli.earth.traveltimes_in_grids import VelocitySection
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_GATHERS = Output("gathers", "The image from each class of offsets. Right velocities make them agree.", Layout.IMAGE)
_OUTPUTS = (
    Output("image", "Reflection strength, positive where impedance increases.", Layout.IMAGE, main=True),
    Output("illumination", "How well a flat bed is seen at each point, from 0 to 1.", Layout.IMAGE),
    _GATHERS,
)
_READS = {
    "vp_grid": Option(
        File(),
        "P velocities (m/s) along the section, in SEG-Y laid out as the image is. It needs `azimuth=`.",
        otherwise="the config's `velocities`",
    ),
    "vs_grid": Option(File(), "Likewise the S velocities, for an image of s."),
}


@operation(ImageSettings, *_OUTPUTS, reads=_READS)
def declared(job: Job, settings: ImageSettings, vp_grid: Path | None, vs_grid: Path | None) -> Plan:
    """Image the beds beside the well, from the upgoing waves of all shots.

    The result is a section through the well head, or a volume. It has a trace for each distance, which byte 37 holds
    in metres; byte 109 has the first depth, and the sample interval is the step in mm. Amplitudes are reflection
    coefficients if the input was deconvolved, and in proportion to them if not. With few shots, a section is narrower
    than a Fresnel zone, and --method vsp-cdp is the sharper.

    \b
      vspsep image p-up.sgy -c survey.yaml -o image.sgy --illumination lit.sgy
      vspsep image s-up.sgy -c survey.yaml --method vsp-cdp --distance 0:300:10 --domain time -o converted.sgy
    """
    from vspsep_cli.methods.imaging.image import image_survey
    from vspsep_cli.methods.imaging.media import Sections

    if vs_grid and not vp_grid:
        raise SettingsError("`vs_grid=` needs `vp_grid=`, since the waves go down as P")
    if settings.offset and not job.wants(_GATHERS) and any(job.wanted.values()):
        raise SettingsError("`offset=` needs `gathers=`, the file for the image of each class")
    if not vp_grid and job.config.velocities is None:
        raise SettingsError(
            "an image needs `velocities`; make them with `vspsep pick` and `vspsep time-depth`, name that table "
            "under `velocities` in a config, and give the config with -c"
        )
    velocities = Sections(_section(vp_grid), _section(vs_grid) if vs_grid else None) if vp_grid else job.velocities()
    images = image_survey(job.survey, settings, velocities=velocities, by_offset=job.wants(_GATHERS))
    return job.made([job.wanted_of(images)], like=job.survey)


def _section(path: Path) -> VelocitySection:
    from vspsep_cli.earth.traveltimes_in_grids import VelocitySection
    from vspsep_cli.formats.images import read_velocity_section

    grid = read_velocity_section(path)
    with blamed_on(path):
        return VelocitySection.of(*grid)
