"""`vspsep moveout-separate`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import DIRECTION_OUTPUTS, picks_option, survey_command
from vspsep_cli.errors import SettingsError

if TYPE_CHECKING:
    from vspsep_cli.separation.moveout.split import Method


@survey_command(*DIRECTION_OUTPUTS)
@picks_option()
@click.option(
    "--method",
    type=click.Choice(["adaptive", "median", "stack", "least-squares"]),
    default="adaptive",
    help="adaptive also learns each level's timing and gain, and where reflections start. "
    "The others filter the levels in a running window.",
)
@click.option(
    "--window",
    type=click.IntRange(3, 501),
    metavar="LEVELS",
    help="An odd number of levels: the running window, or the stretch that adaptive fits at a time.  "
    "[default: from the moveout and the dominant period]",
)
@click.option(
    "--iterations",
    type=click.IntRange(1, 50),
    default=3,
    metavar="N",
    help="Rounds in which each estimate improves the next; 1 is the usual median or stack. least-squares has none.",
)
@click.option(
    "--enhance/--no-enhance",
    default=True,
    help="Keep in --up only what lines up as reflections do. Without, --up is the input less --down, "
    "which keeps converted waves and steep dips, and the noise.",
)
def command(job: Job, picks: Path | None, method: Method, window: int | None, iterations: int, enhance: bool) -> None:
    """Separate upgoing from downgoing waves along the first-break moveout.

    The first choice for zero and short offsets, above all where levels are coarse, uneven or badly coupled. Each
    component is split on its own. Waves with another moveout, such as S and tube waves, go mostly to the residual.

    \b
      vspsep moveout-separate stacked.sgy --picks picks.csv --up up.sgy --down down.sgy
    """
    from vspsep_cli.separation.moveout.split import split_directions

    if window and window % 2 == 0:
        raise SettingsError(f"--window {window} has no middle level; give an odd number, such as {window + 1}")
    split = partial(split_directions, method=method, window=window, iterations=iterations, enhance=enhance)
    job.run(Step(split, *DIRECTION_OUTPUTS), lookups=job.picks(picks))
