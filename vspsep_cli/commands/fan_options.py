"""The options that the plane-wave separators share."""

import math

import click

from vspsep_cli.commands.job import Job
from vspsep_cli.commands.options import main_output
from vspsep_cli.commands.ranges import ColonNumbers
from vspsep_cli.errors import SettingsError

FAN_OUTPUT = main_output("fan", "The waves that --keep passes.")
_SLOWEST = 20.0  # m/s; anything less is a velocity in km/s


class _Velocities(ColonNumbers):
    """Unlike other ranges, this one may run through infinity and come back from the negative side."""

    example = "1200:1700"

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        first, last = numbers
        if any(0 < abs(velocity) < _SLOWEST for velocity in numbers):
            return "looks like km/s; give velocities in m/s"
        through_infinity = first >= 0 > last
        if not (first < last or through_infinity) or numbers == (math.inf, -math.inf):
            return "holds no velocity; give the lower first, as in 1200:1700 or -4000:-2000"
        return None


keep_option = click.option(
    "--keep",
    type=_Velocities(),
    metavar="MIN:MAX",
    help="Pass these apparent velocities to -o, in m/s and positive downward: 1200:1700, -4000:-2000 or 2000:inf. "
    "From positive to negative, as 5000:-5000, runs through infinity and keeps flat events.",
)
align_option = click.option(
    "--align/--no-align",
    default=True,
    help="Measure each level's timing error and coupling on the direct arrival, and set them aside while separating. "
    "The outputs keep the recorded times and amplitudes either way.",
)


def check_fan(job: Job, keep: tuple[float, float] | None) -> None:
    if keep and not job.wants(FAN_OUTPUT):
        raise SettingsError("--keep needs -o, the file for the waves that it passes")
    if job.wants(FAN_OUTPUT) and not keep:
        raise SettingsError("-o needs --keep MIN:MAX; for the upgoing or downgoing waves, use --up or --down")
