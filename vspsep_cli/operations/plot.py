"""`vspsep plot`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import TableFile
from vspsep_cli.options import Option
from vspsep_cli.plotting.settings import PlotSettings

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_PICTURE = Output("picture", "The picture: .png, .pdf or .svg. - is a PNG.", Layout.BYTES, main=True)
_PICKS = Option(TableFile(), "Draw these first breaks on top.")
_FORMATS = ("png", "pdf", "svg")
_TABLES = (".csv", ".las", ".tsv", ".txt")


@operation(PlotSettings, _PICTURE, reads={"picks": _PICKS}, streams=False, signed=False)
def declared(job: Job, settings: PlotSettings, picks: TableSource | None) -> Plan:
    """Draw the inputs side by side on one scale, against true depth, with samples as they are stored.

    An input may also be a tau-p panel or a spectrum that vspsep wrote, or a velocity table (CSV or LAS). Pressure
    has a scale of its own.

    \b
      vspsep plot raw.sgy up.sgy --picks picks.csv --scale each -o before-after.png
    """
    from vspsep_cli.formats.recordings.panels import panels_of
    from vspsep_cli.formats.tables.picks import read_picks
    from vspsep_cli.formats.tables.velocities import read_velocity_table
    from vspsep_cli.plotting import figures
    from vspsep_cli.plotting.selection import chosen_sections

    file_format = _file_format(job.wanted[_PICTURE])
    first_breaks = read_picks(picks) if picks else None
    columns: list[figures.Column] = []
    for each in job.inputs:
        if isinstance(each, tuple) and each[1].suffix.lower() in _TABLES:
            columns.append(figures.Log(each[1].name, read_velocity_table(each[1])))
        else:
            survey = job.open([each])
            columns.append(chosen_sections(survey, panels_of(survey), settings, first_breaks))
    wiggle, one_scale = settings.style == "wiggle", settings.scale == "common"
    return job.made(
        [{_PICTURE.name: figures.draw(columns, file_format, wiggle=wiggle, clip=settings.clip, one_scale=one_scale)}]
    )


def _file_format(path: Path | None) -> str:
    suffix = "png" if path is None or str(path) == "-" else path.suffix[1:].lower()
    if suffix not in _FORMATS:
        raise SettingsError(f"`output={path}`: a picture's name must end in .png, .pdf or .svg")
    return suffix
