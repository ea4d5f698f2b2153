"""`vspsep plot`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from vspsep_cli.batch.plan import Layout
from vspsep_cli.commands.job import Job
from vspsep_cli.commands.options import INPUT_FILE, main_output, survey_command
from vspsep_cli.commands.ranges import Range
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.survey.components import Component

if TYPE_CHECKING:
    from vspsep_cli.plotting.sections import Section

_PICTURE = main_output("picture", "The picture: .png, .pdf or .svg. - is a PNG.", Layout.BYTES)
_FORMATS = ("png", "pdf", "svg")
_TABLES = (".csv", ".las", ".tsv", ".txt")


@survey_command(_PICTURE, streams=False, signed=False)
@click.option("--style", type=click.Choice(["image", "wiggle", "fk"]), default="image", help="fk is the f-k spectrum.")
@click.option("--picks", type=INPUT_FILE, metavar="FILE.csv", help="Draw these first breaks on top.")
@click.option("--gather", type=click.IntRange(min=1), metavar="N", help="Draw the nth gather.  [default: the first]")
@click.option("--depth", type=float, metavar="M", help="Draw all shots at this level, as is done for a short array.")
@click.option(
    "--component",
    "components",
    type=click.Choice([name.value for name in Component]),
    metavar="NAME",
    multiple=True,
    help="Draw only this component; may be repeated.  [default: all]",
)
@click.option("--time", type=Range(), metavar="FIRST:LAST", help="Draw only these times, in s.")
@click.option("--gain", type=click.FloatRange(0, 4), default=0, metavar="POWER", help="Multiply by time to this power.")
@click.option("--clip", type=click.FloatRange(50, 100), default=99, metavar="PERCENT", help="Where the scale ends.")
@click.option("--scale", type=click.Choice(["common", "each"]), default="common", help="One scale, or one a frame.")
def command(
    job: Job,
    style: str,
    picks: Path | None,
    gather: int | None,
    depth: float | None,
    components: tuple[str, ...],
    time: tuple[float, float] | None,
    gain: float,
    clip: float,
    scale: str,
) -> None:
    """Draw the inputs side by side on one scale, against true depth, with samples as they are stored.

    An input may also be a tau-p panel or a spectrum that vspsep wrote, or a velocity table (CSV or LAS). Pressure
    has a scale of its own.

    \b
      vspsep plot raw.sgy up.sgy --picks picks.csv --scale each -o before-after.png
    """
    from vspsep_cli.io.picks import read_picks
    from vspsep_cli.io.velocity_files import read_velocity_table
    from vspsep_cli.plotting import figures
    from vspsep_cli.plotting.selection import chosen_sections

    def shown(section: Section) -> Section:
        if section.is_spectrum:
            return section
        section = section.between(*time) if time else section
        section = section.gained(gain) if gain else section
        return section.spectrum() if style == "fk" else section

    file_format = _file_format(job.outputs[_PICTURE])
    if gather and depth is not None:
        raise SettingsError("--gather and --depth choose different traces; give one of them")
    first_breaks = read_picks(picks) if picks else None
    columns: list[figures.Column] = []
    for label, path in job.inputs:
        if path.suffix.lower() in _TABLES:
            columns.append(figures.Log(path.name, read_velocity_table(path)))
            continue
        sections = chosen_sections(path.name, job.open([(label, path)]), gather, depth, first_breaks)
        columns.append([shown(each) for each in sections if not components or each.component in components])
        if not columns[-1]:
            held = ", ".join(section.component for section in sections)
            raise DataError(f"{path}: no {' or '.join(components)} component, only {held}")
    picture = figures.draw(columns, file_format, wiggle=style == "wiggle", clip=clip, one_scale=scale == "common")
    job.deliver([{_PICTURE.name: picture}])


def _file_format(path: Path) -> str:
    suffix = "png" if str(path) == "-" else path.suffix[1:].lower()
    if suffix not in _FORMATS:
        raise SettingsError(f"-o {path}: a picture's name must end in .png, .pdf or .svg")
    return suffix
