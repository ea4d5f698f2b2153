"""`vspsep plot`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError
from vspsep_cli.operations.declaration import INPUTS, operation
from vspsep_cli.operations.files import Drawable, RecordingFile, TableFile
from vspsep_cli.options import Option
from vspsep_cli.plotting.settings import PlotSettings

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_PICTURE = Output("picture", "The picture: .png, .pdf or .svg. - is a PNG.", Layout.BYTES, main=True)
_READS = {
    "inputs": Option(Drawable(), metavar=INPUTS.metavar, repeated=True, required=True, positional=True),
    "picks": Option(TableFile(), "Draw these first breaks on top."),
    "tops": Option(TableFile(), "Formation tops, for `style=tie`."),
    "overlay": Option(RecordingFile(), "A corridor stack or synthetic, to draw at the well on an image."),
    "well": Option(RecordingFile(), "A recording whose well to draw on an image.", otherwise="the config's trajectory"),
}
_FORMATS = ("png", "pdf", "svg")


@operation(PlotSettings, _PICTURE, reads=_READS, inputs=False, streams=False, signed=False)
def declared(job: Job, settings: PlotSettings, **named: Any) -> Plan:
    """Draw the inputs side by side on one scale, with samples as they are stored.

    An input may also be an image, a tau-p panel or a spectrum that vspsep wrote, a log (LAS), or a table of
    velocities, drift or Q. Each physical quantity has a scale of its own. The picture states any gain.

    \b
      vspsep plot raw.sgy up.sgy --picks picks.csv --scale each -o before-after.png
      vspsep plot raw.sgy -c survey.yaml --style well -o geometry.pdf
      vspsep plot calibrated.csv drift.csv synthetic.sgy corridor.sgy --style tie --tops tops.csv -o tie.png
      vspsep plot image.sgy -c survey.yaml --overlay corridor.sgy --feet --size 8:6 --dpi 300 -o image.png
    """
    from vspsep_cli.operations.pictures import Pictured

    kind = _file_format(job.wanted[_PICTURE])
    return job.made([{_PICTURE.name: Pictured(job, settings, **named).drawn(kind)}])


def _file_format(path: Path | None) -> str:
    suffix = "png" if path is None or str(path) == "-" else path.suffix[1:].lower()
    if suffix not in _FORMATS:
        raise SettingsError(f"`output={path}`: a picture's name must end in .png, .pdf or .svg")
    return suffix
