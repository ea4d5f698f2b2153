"""`vspsep time-depth`."""

from pathlib import Path

import click

from vspsep_cli.batch.plan import Layout
from vspsep_cli.commands.job import Job
from vspsep_cli.commands.options import INPUT_FILE, main_output, survey_command

replacement_velocity_option = click.option(
    "--replacement-velocity",
    type=click.FloatRange(100, 10_000),
    metavar="M/S",
    help="From the datum to the source; 1500 at sea.  [default: that from the source to the first level]",
)


@survey_command(main_output("table", "The table as CSV, one row a level.", Layout.ROWS), inputs=False, streams=False)
@click.argument("picks", type=INPUT_FILE, metavar="PICKS.csv")
@click.option(
    "--pick-error",
    type=click.FloatRange(0, 0.05),
    metavar="SECONDS",
    help="How far the table may stray from the picks: more gives thicker layers, and 0 the plain differences.  "
    "[default: the scatter of the picks, from 0.0001 to 0.001]",
)
@replacement_velocity_option
def command(job: Job, picks: Path, pick_error: float | None, replacement_velocity: float | None) -> None:
    """Turn picks into vertical times and average, rms and interval velocities.

    The picks may come from any number of shots, and are corrected for offset and source depth. One that is far off
    its neighbours' trend is left out and named. Times (s) are from the datum, and vp (m/s) is the velocity from each
    level's depth, top (m), down to the next. A config can name the table as its `velocities`.

    \b
      vspsep time-depth picks.csv -o velocities.csv
    """
    from vspsep_cli.deliverables.time_depth import FirstBreaks, time_depth_table
    from vspsep_cli.io.picks import read_picks
    from vspsep_cli.io.sources import blamed_on

    rows = read_picks(picks)
    breaks = FirstBreaks(rows.depth, rows.time, rows.offset, rows.source_depth)
    with blamed_on(rows.name):
        table = time_depth_table(breaks, pick_error=pick_error, replacement_velocity=replacement_velocity)
    job.deliver([{"table": table}])
