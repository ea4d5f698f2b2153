"""`vspsep rotate`."""

from functools import partial
from pathlib import Path

import click

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import INPUT_FILE, main_output, picks_option, survey_command
from vspsep_cli.errors import SettingsError


@survey_command(
    main_output("rotated", "The input, with r in place of h1 and t in place of h2."),
    Output("angles", "The angles as CSV, in degrees, one row a station.", Layout.STATION_ROWS),
)
@click.option(
    "--method",
    type=click.Choice(["hodogram", "geometry"]),
    help="hodogram turns each station by its own first arrival. geometry is for a clamped tool: all shots vote for "
    "its azimuth, and the positions give each station's angle.  [default: hodogram]",
)
@click.option(
    "--tool-azimuths",
    type=INPUT_FILE,
    metavar="FILE.csv",
    help="Known azimuths of h1, in columns depth and tool_azimuth as --angles writes them, in place of the vote.",
)
@click.option("--ray-frame", is_flag=True, help="Go on to turn z along the direct ray, and r normal to it.")
@picks_option()
@click.option(
    "--length",
    type=click.FloatRange(0, 10, min_open=True),
    metavar="SECONDS",
    help="Of the hodogram's window, from the onset.  [default: to a quarter of a period past the main lobe]",
)
def command(
    job: Job, method: str | None, tool_azimuths: Path | None, ray_frame: bool, picks: Path | None, length: float | None
) -> None:
    """Turn the horizontal components to radial (away from the source) and transverse.

    \b
      vspsep rotate raw.sgy -o rotated.sgy
      vspsep rotate walkaway.sgy --method geometry -o rotated.sgy --angles angles.csv
    """
    from vspsep_cli.arrivals.rotation import rotate, vote
    from vspsep_cli.arrivals.tool_azimuths import ListedAzimuths, ToolAzimuths, VotedAzimuths
    from vspsep_cli.io.tool_azimuths import read_tool_azimuths

    if tool_azimuths and method == "hodogram":
        raise SettingsError("--tool-azimuths turns by the geometry; leave out either it or `--method hodogram`")
    lookups = job.picks(picks)
    known: ToolAzimuths | None = None
    if tool_azimuths:
        known = ListedAzimuths(**read_tool_azimuths(tool_azimuths).columns)
    elif method == "geometry":
        known = VotedAzimuths.of(job.scan(partial(vote, length=length), lookups=lookups))
    turn = partial(rotate, tool_azimuths=known, ray_frame=ray_frame, length=length)
    job.run(Step(turn, "rotated", "angles"), lookups=lookups)
