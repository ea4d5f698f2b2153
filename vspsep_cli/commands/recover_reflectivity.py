"""`vspsep recover-reflectivity`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job
from vspsep_cli.commands.options import INPUT, survey_command, wavelet_option
from vspsep_cli.commands.ranges import ColonNumbers
from vspsep_cli.errors import SettingsError

if TYPE_CHECKING:
    from vspsep_cli.io.survey import Survey
    from vspsep_cli.reflectivity.recovery import Method
    from vspsep_cli.reflectivity.results import Domain
    from vspsep_cli.reflectivity.walkaways import Walkaway
    from vspsep_cli.survey.gather import Gather
    from vspsep_cli.survey.model_settings import SourceKind
    from vspsep_cli.survey.velocities import VelocityModel

KINDS = ("explosion", "airgun", "vertical-force", "horizontal-force")
_KIND = click.Choice(KINDS)
_MOST_SLOWNESSES = 2001
_GREATEST_SLOWNESS = 2000.0  # s/km, which is all that byte 37 holds


class _Slownesses(ColonNumbers):
    example = "0:0.3:0.01"

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        first, last, step = numbers
        if not (0 <= first <= last <= _GREATEST_SLOWNESS and 0 < step < math.inf):
            return "must rise from 0 or more by a positive step, in s/km"
        if (last - first) / step >= _MOST_SLOWNESSES:
            return f"makes more than {_MOST_SLOWNESSES} traces; take a longer step"
        return None


@survey_command(
    Output("p_to_p", "P up for P down.", Layout.APPENDED),
    Output("p_to_s", "S up for P down.", Layout.APPENDED),
    Output("s_to_p", "P up for S down; needs two sources.", Layout.APPENDED),
    Output("s_to_s", "S up for S down; needs two sources.", Layout.APPENDED),
    Output("rebuilt", "The upgoing P and S that the result predicts for each shot.", Layout.APPENDED),
    Output("residual", "The recorded upgoing P and S, less --rebuilt.", Layout.APPENDED),
    Output("misfit", "CSV: the RMS of each shot's residual, over that of its upgoing waves.", Layout.ROWS),
    inputs=False,
    streams=False,
)
@click.option(
    "--source",
    type=(_KIND, INPUT),
    multiple=True,
    metavar="KIND FILE",
    help=f"A walkaway into a short array, with z and r. KIND is {', '.join(KINDS[:-1])} or {KINDS[-1]} "
    "(in line, towards the well). Repeat it for each source, and for each COMPONENT=FILE of one.",
)
@click.option(
    "--separated",
    type=(_KIND, INPUT, INPUT),
    multiple=True,
    metavar="KIND DOWN UP",
    help="Likewise, a walkaway whose downgoing and upgoing z and r were separated beforehand.",
)
@click.option(
    "--depth",
    type=click.FloatRange(0, 1e5),
    metavar="METRES",
    show_default="the middle level",
    help="The level below which the response is wanted.",
)
@click.option(
    "--slowness",
    type=_Slownesses(),
    metavar="FIRST:LAST:STEP",
    show_default="0 to about 45° for P, by 0.01",
    help="Horizontal slownesses in s/km, LAST included.",
)
@wavelet_option("What each reflection comes out as", show_default="a Ricker wavelet at the dominant frequency")
@click.option(
    "--domain",
    type=click.Choice(["tau-p", "offset"]),
    default="tau-p",
    help="Plane waves, or what a point source at --depth would send back to that depth.",
)
@click.option(
    "--method",
    type=click.Choice(["inversion", "division"]),
    default="inversion",
    help="Fit reflectors inside the spread and divide what is left, or divide everything as Higgins does.",
)
@click.option(
    "--window",
    type=click.IntRange(3, 64),
    default=7,
    metavar="LEVELS",
    help="The most levels around --depth that --source uses.",
)
@click.option(
    "--stabiliser",
    type=click.FloatRange(1e-9, 1),
    default=1e-3,
    metavar="FRACTION",
    help="Of the downgoing power at each frequency, added to it before dividing; inversion adds ten times it.",
)
def command(
    job: Job,
    source: Sequence[tuple[Any, ...]],
    separated: Sequence[tuple[Any, ...]],
    depth: float | None,
    slowness: tuple[float, float, float] | None,
    wavelet: str | None,
    domain: Domain,
    method: Method,
    window: int,
    stabiliser: float,
) -> None:
    """Recover the elastic response of the earth below a receiver, free of the source and of all that lies above.

    The results are amplitude coefficients times the wavelet, from time zero at --depth. In tau-p there is a trace
    for each slowness, which byte 37 holds in ns/m. The layers must be flat, each source's shots must share one
    wavelet (see shape-source), and the config must give `velocities` with vs.

    \b
      vspsep recover-reflectivity --source airgun shaped.sgy -c survey.yaml --depth 850 --p-to-p pp.sgy
    """
    import numpy as np

    from vspsep_cli.reflectivity.axes import matched_wavelet
    from vspsep_cli.reflectivity.recovery import Recovery
    from vspsep_cli.reflectivity.results import Results
    from vspsep_cli.reflectivity.walkaways import middle_level

    given = _joined(source) + _joined(separated)
    if not given:
        raise SettingsError("no input is named; give --source KIND FILE or --separated KIND DOWN UP")
    if len(given) == 1 and job.wants("s_to_p", "s_to_s"):
        raise SettingsError("one source gives --p-to-p and --p-to-s only; --s-to-p and --s-to-s need a second kind")
    if domain == "offset" and slowness:
        raise SettingsError("--slowness is for --domain tau-p; leave one of them out")
    earth, shape = job.velocities(), job.wavelet(wavelet) if wavelet else None
    surveys = [(kind, [job.open(inputs) for inputs in files]) for kind, files in given]
    first = surveys[0][1][0]
    if depth is None:
        depth = middle_level(first.stations)
        job.step += f" --depth {depth:g}"
    walkaways = [_walkaway(kind, parts, depth, earth, window) for kind, parts in surveys]
    if not shape:
        shape = matched_wavelet(walkaways[0])
        job.step += f" --wavelet {shape}"
    slownesses = 1e-3 * np.arange(slowness[0], slowness[1] + 1e-6 * slowness[2], slowness[2]) if slowness else None

    def products() -> Iterator[dict[str, Any]]:
        recovery = Recovery.of(walkaways, earth, depth, shape, method=method, stabiliser=stabiliser)
        results = Results(recovery, domain, slownesses)
        yield {output.name: getattr(results, output.name) for output in job.outputs}

    job.deliver(products(), like=first)


def _joined(options: Sequence[tuple[Any, ...]]) -> list[tuple[SourceKind, list[Any]]]:
    """Each source's kind, and the inputs of each of its surveys. Files labelled with components join their kind."""
    sources: dict[tuple[SourceKind, int | None], list[Any]] = {}
    for number, (kind, *files) in enumerate(options):
        sources.setdefault((kind, None if files[0][0] else number), []).append(files)
    return [(kind, list(zip(*files, strict=True))) for (kind, _), files in sources.items()]


def _walkaway(kind: SourceKind, surveys: list[Survey], depth: float, earth: VelocityModel, window: int) -> Walkaway:
    from vspsep_cli.io.sources import blamed_on
    from vspsep_cli.reflectivity.walkaways import Walkaway, stations_to_use

    def read(survey: Survey, levels: int) -> Gather:
        with blamed_on(survey.name):
            return survey.read(stations_to_use(survey.stations, depth, earth, levels))

    gathers = [read(survey, window if len(surveys) == 1 else 1) for survey in surveys]
    with blamed_on(" and ".join(survey.name for survey in surveys)):
        return Walkaway.from_array(kind, *gathers) if len(surveys) == 1 else Walkaway.separated(kind, *gathers)
