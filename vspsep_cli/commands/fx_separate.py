from functools import partial
from typing import Literal

import click

from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import MODE_OUTPUTS, survey_command
from vspsep_cli.errors import SettingsError

_WAVE = click.Choice(["p-down", "p-up", "s-down", "s-up"])
_ANGLE = click.FloatRange(0, 90)
_WEIGHT = click.FloatRange(1e-6, 1)


@survey_command(*MODE_OUTPUTS)
@click.option(
    "--method",
    type=click.Choice(["joint", "herrmann"]),
    default="joint",
    help="Fit r and z together to the motion of real waves, or each matrix element alone, as published.",
)
@click.option("--window", type=click.IntRange(3, 41), default=11, help="The operators' length, in levels.")
@click.option(
    "--band",
    "bands",
    type=(_WAVE, _ANGLE, _ANGLE),
    multiple=True,
    metavar="WAVE MIN MAX",
    help="Where p-down, p-up, s-down or s-up is expected, in degrees from the vertical; once for each wave.  "
    "[default: 10 to 75]",
)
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
    bands: tuple[tuple[str, float, float], ...],
    outside_weight: float,
    up_weight: float,
    stabiliser: float,
) -> None:
    """Separate P from S with short space-frequency operators (Herrmann and Wapenaar, 1992).

    Needs z, r and the config's `velocities`, with vs. The operators are linear and depend only on the depths and
    velocities, so every shot of a walkaway gets the same treatment.

    \b
      vspsep fx-separate rotated.sgy -c survey.yaml --p p.sgy --s s.sgy
    """
    from vspsep_cli.separation.fx import split_modes
    from vspsep_cli.separation.fx_operators import Design

    design = Design(
        method, **_by_wave(bands), outside_weight=outside_weight, up_weight=up_weight, stabiliser=stabiliser
    )
    job.run(Step(partial(split_modes, velocities=job.velocities(), window=window, design=design), *MODE_OUTPUTS))


def _by_wave(bands: tuple[tuple[str, float, float], ...]) -> dict[str, tuple[float, float]]:
    by_wave = {}
    for wave, least, most in bands:
        if not least < most:
            raise SettingsError(f"--band {wave} {least:g} {most:g} is empty; give the smaller angle first")
        if (name := wave.replace("-", "_")) in by_wave:
            raise SettingsError(f"--band {wave} is given twice; a wave has one band")
        by_wave[name] = least, most
    return by_wave
