"""`vspsep fx-separate`."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import click

from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import MODE_OUTPUTS, survey_command
from vspsep_cli.commands.ranges import Range

_WEIGHT = click.FloatRange(1e-6, 1)


def _band_option(flag: str, wave: str) -> Callable[[Any], Any]:
    help = f"Where {wave} is expected, in degrees from the vertical.  [default: 10:75]"
    return click.option(flag, type=Range(0, 90), metavar="MIN:MAX", help=help)


@survey_command(*MODE_OUTPUTS)
@click.option(
    "--method",
    type=click.Choice(["joint", "herrmann"]),
    default="joint",
    help="Fit r and z together to the motion of real waves, or each matrix element alone, as published.",
)
@click.option("--window", type=click.IntRange(3, 41), default=11, help="The operators' length, in levels.")
@_band_option("--p-down-band", "downgoing P")
@_band_option("--p-up-band", "upgoing P")
@_band_option("--s-down-band", "downgoing S")
@_band_option("--s-up-band", "upgoing S")
@click.option("--outside-weight", type=_WEIGHT, default=0.2, help="How much waves outside their band count.")
@click.option("--up-weight", type=_WEIGHT, default=0.1, help="How much upgoing waves count beside downgoing ones.")
@click.option(
    "--stabiliser",
    type=click.FloatRange(1e-5, 10),
    default=0.003,
    help="The power of the noise over that of the waves; raise it for noisy data.",
)
def command(
    job: Job,
    method: Literal["joint", "herrmann"],
    window: int,
    outside_weight: float,
    up_weight: float,
    stabiliser: float,
    **bands: tuple[float, float] | None,
) -> None:
    """Separate P from S with short space-frequency operators (Herrmann and Wapenaar, 1992).

    Needs z, r and the config's `velocities`, with vs. The operators are linear and depend only on the depths and
    velocities, so every shot of a walkaway gets the same treatment.

    \b
      vspsep fx-separate rotated.sgy -c survey.yaml --p p.sgy --s s.sgy
    """
    from vspsep_cli.separation.fx import split_modes
    from vspsep_cli.separation.fx_operators import Design

    given = {name.removesuffix("_band"): band for name, band in bands.items() if band}
    design = Design(method, **given, outside_weight=outside_weight, up_weight=up_weight, stabiliser=stabiliser)
    job.run(Step(partial(split_modes, velocities=job.velocities(), window=window, design=design), *MODE_OUTPUTS))
