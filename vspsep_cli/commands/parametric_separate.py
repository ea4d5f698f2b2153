"""`vspsep parametric-separate`."""

from functools import partial
from typing import Literal

import click

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import DIRECTED_MODE_OUTPUTS, MODE_OUTPUTS, survey_command

_OUTPUTS = (
    *MODE_OUTPUTS,
    *DIRECTED_MODE_OUTPUTS,
    Output(
        "table",
        "A CSV row a station: vp and vs (m/s), and each wave's angle (degrees from straight down) and share.",
        Layout.STATION_ROWS,
    ),
)


@survey_command(*_OUTPUTS)
@click.option(
    "--method",
    type=click.Choice(["spread", "leaney"]),
    default="spread",
    help="Let each wave spread about its fitted angle and share out the misfit, or keep strict plane waves, "
    "as published.",
)
@click.option("--window", type=click.IntRange(3, 41), default=9, help="The levels that are fitted together.")
def command(job: Job, method: Literal["spread", "leaney"], window: int) -> None:
    """Separate P from S and up from down by fitting four plane waves around each level (Leaney, 1990).

    Needs z, r and the config's `velocities`, with vs. Those are only a start, and may be 10% wrong: the fit finds
    vp and vs for itself. The table leaves a velocity empty where the data do not settle it.

    \b
      vspsep parametric-separate rotated.sgy -c survey.yaml --p-up pp.sgy --s-up ps.sgy --table found.csv
    """
    from vspsep_cli.separation.parametric import split_modes

    job.run(Step(partial(split_modes, velocities=job.velocities(), method=method, window=window), *_OUTPUTS))
