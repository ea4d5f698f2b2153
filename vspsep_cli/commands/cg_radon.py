"""`vspsep cg-radon`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import DIRECTED_MODE_OUTPUTS, MODE_OUTPUTS, picks_option, survey_command
from vspsep_cli.commands.ranges import Range
from vspsep_cli.errors import SettingsError

_OUTPUTS = (
    *MODE_OUTPUTS,
    *DIRECTED_MODE_OUTPUTS,
    Output("residual", "The z and r that no wave explains, kept or muted.", components=("z", "r")),
    Output("p_panels", "Each window's τ-p panel of P: slowness in byte 37 (ns/m), depth in byte 41.", Layout.APPENDED),
    Output("s_panels", "Likewise of S.", Layout.APPENDED),
)
_SLOWNESS = Range(-50, 50)  # s/km; anything more is in another unit
_ANGLE = Range(0, 180)


def _fan_option(flag: str, kind: Range, help: str) -> Callable[[Any], Any]:
    return click.option(flag, type=kind, multiple=True, metavar="MIN:MAX", help=f"{help} May be repeated.")


@survey_command(*_OUTPUTS)
@click.option(
    "--method",
    type=click.Choice(["sparse", "jovanovic"]),
    default="sparse",
    help="Weights from the panels' envelopes, or from semblance, as published.",
)
@click.option(
    "--windowing",
    type=click.Choice(["zones", "running", "whole"]),
    default="zones",
    help="Running windows that stop at the major velocity breaks, or that cross them, or one window for all levels.",
)
@click.option(
    "--window",
    type=click.IntRange(3, 1000),
    help="A running window's length, in levels.  [default: 3.5 P wavelengths, from 12 to 40 levels]",
)
@click.option(
    "--iterations",
    type=click.IntRange(1, 10_000),
    help="The most that one solve may take.  [default: 10 for sparse, 20 for jovanovic]",
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 1),
    default=1e-5,
    help="End a solve when an iteration removes less than this fraction of the misfit that it began with.",
)
@click.option("--reweightings", type=click.IntRange(1, 100), help="How many solves sparse makes.  [default: 5]")
@click.option(
    "--relaxation",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    help="What each iteration of jovanovic multiplies the semblance threshold by.  [default: 0.7]",
)
@_fan_option("--keep-slowness", _SLOWNESS, "Keep only these slownesses along the well, in s/km, positive downward.")
@_fan_option("--mute-slowness", _SLOWNESS, "Remove these slownesses.")
@_fan_option("--keep-angle", _ANGLE, "Keep only these angles of travel, in degrees: 0 is down, 90 level and 180 up.")
@_fan_option("--mute-angle", _ANGLE, "Remove these angles.")
@picks_option()
def command(
    job: Job,
    keep_slowness: tuple[tuple[float, float], ...],
    mute_slowness: tuple[tuple[float, float], ...],
    keep_angle: tuple[tuple[float, float], ...],
    mute_angle: tuple[tuple[float, float], ...],
    picks: Path | None,
    **choices: Any,
) -> None:
    """Separate P from S, and up from down, by a high-resolution vector Radon transform (Jovanovic, 2004).

    Needs z, r and the config's `velocities`, with vs. The noise is measured before the first breaks, and is left
    in the residual. With --picks, what comes more than a period before them is muted too.

    \b
      vspsep cg-radon rotated.sgy -c survey.yaml --p-up pp.sgy --s-up ps.sgy
    """
    from vspsep_cli.separation.cg_radon.settings import Fans, Settings
    from vspsep_cli.separation.cg_radon.split import split_modes

    given = {name: value for name, value in choices.items() if value is not None}
    _refuse_unused(given)
    fans = Fans(_per_metre(keep_slowness), _per_metre(mute_slowness), keep_angle, mute_angle)
    method = partial(split_modes, velocities=job.velocities(), settings=Settings(**given, fans=fans))
    job.run(Step(method, *_OUTPUTS), lookups=job.picks(picks))


def _refuse_unused(given: dict[str, Any]) -> None:
    for name, method in (("reweightings", "sparse"), ("relaxation", "jovanovic")):
        if name in given and given["method"] != method:
            raise SettingsError(f"--{name} belongs to --method {method}; choose that, or leave it out")
    if "window" in given and given["windowing"] == "whole":
        raise SettingsError("--windowing whole takes every level; leave out --window, or choose zones or running")


def _per_metre(ranges: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    return tuple((low / 1000, high / 1000) for low, high in ranges)
