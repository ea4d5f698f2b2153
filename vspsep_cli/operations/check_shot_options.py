"""How `time-depth` and `tie` are told about a table of check shots, and what they read with it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from vspsep_cli.options import Choice, Option, Switch, Text

if TYPE_CHECKING:
    from vspsep_cli.earth.velocities import VelocityModel
    from vspsep_cli.methods.velocity.vertical_times import FirstBreaks
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.survey.config import Config
    from vspsep_cli.survey.datums import Datums

_BY_NAME = "found by its name"
TABLE_LAYOUT = {
    "depth_column": Option(
        Text(),
        "The table's depth, by name or number, with (ft) after it if need be.",
        otherwise=_BY_NAME,
        metavar="NAME",
    ),
    "time_column": Option(Text(), "The table's time, by name or number.", otherwise=_BY_NAME, metavar="NAME"),
    "time_unit": Option(Choice("s", "ms"), "The unit of its times.", otherwise="told by their name or size"),
    "two_way": Option(Switch(), "Its times are two-way, though their name does not say so.", False),
}


def config_for_velocities(job: Job) -> Config:
    """The job's config. These commands may be making the very file that it names as `velocities`, which is left out."""
    from msgspec.structs import replace

    from vspsep_cli.formats.config.reader import named_files
    from vspsep_cli.operations.opening import load_config
    from vspsep_cli.survey.config.headers import Polarity

    config = load_config(job.config_source, job.call.values.values())
    if isinstance(config.velocities, str):
        named = Path(config.velocities)
        if not named.exists() or any(path and path.resolve() == named.resolve() for path in job.wanted.values()):
            config = replace(config, velocities=None)
    job.reads(*named_files(config))
    job.config = replace(config, polarity=Polarity())  # they read no recording in the tool's own polarity
    return job.config


def anisotropic_layers(job: Job, config: Config) -> VelocityModel | None:
    """The config's `velocities`, if they may hold `epsilon` or `delta`, which a log does not."""
    from vspsep_cli.formats.tables.velocities import configured_velocities

    if not config.velocities or str(config.velocities).lower().endswith(".las"):
        return None
    return configured_velocities(config, job.config_name)


def first_breaks_in(source: TableSource, layout: dict[str, Any], config: Config) -> tuple[str, FirstBreaks, Datums]:
    """The table's name, its picks, and the elevations that they are from. `layout` has the `TABLE_LAYOUT` options."""
    from vspsep_cli.formats.tables.check_shots import TableLayout, read_check_shots
    from vspsep_cli.methods.velocity.vertical_times import FirstBreaks

    rows = read_check_shots(source, TableLayout(**layout), config.geometry)
    return (
        rows.name,
        FirstBreaks(rows.depth, rows.time, rows.offset, rows.source_depth, rows.measured_depth),
        rows.datums,
    )
