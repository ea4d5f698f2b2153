"""`vspsep deconvolve`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.work import Step
from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import DataError
from vspsep_cli.methods.corridor.settings import DeconvolveSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import RecordingFile
from vspsep_cli.operations.shared import PICKS, wavelet_option
from vspsep_cli.options import Option

if TYPE_CHECKING:
    from vspsep_cli.operations.files import Recording, TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_REFLECTIONS = Output("reflections", "The reflections, in recorded time.", main=True)
_READS = {
    "up": Option(RecordingFile(), metavar="UP", required=True, positional=True),
    "down": Option(RecordingFile(), metavar="DOWN", required=True, positional=True),
    "wavelet": wavelet_option(
        "What each reflection comes out as", otherwise="a Ricker wavelet at DOWN's dominant frequency"
    ),
    "picks": PICKS,
}


@operation(DeconvolveSettings, _REFLECTIONS, reads=_READS, inputs=False, signed=False)
def declared(
    job: Job,
    settings: DeconvolveSettings,
    up: Recording,
    down: Recording,
    wavelet: str | None,
    picks: TableSource | None,
) -> Plan:
    """Deconvolve the upgoing waves by the downgoing, level by level.

    This removes the source's signature and the multiples from above the level. Amplitudes are reflection
    coefficients before the correction for spreading, positive for an increase of impedance on any component and
    in either polarity. Each reflection lies at the level's pick plus its delay, so give corridor-stack the same picks.
    Without any, DOWN is picked as by `pick --at auto`.

    \b
      vspsep deconvolve up.sgy down.sgy --picks picks.csv --wavelet ormsby:5,10,60,80 -o reflections.sgy
    """
    from vspsep_cli.methods.arrivals.picking import first_arrivals
    from vspsep_cli.methods.corridor.anchors import Anchors
    from vspsep_cli.methods.corridor.deconvolution import deconvolve, matched_wavelet
    from vspsep_cli.survey.pairs import PairedGathers

    upgoing, downgoing = job.open([up]), job.open([down])
    paired, given = PairedGathers(upgoing, downgoing), job.picks(picks, upgoing)
    # What is not given is chosen once, on the first live gather, and recorded. Its findings are noted in its turn.
    with held_back():
        first = next((gather for gather in downgoing if gather.live.any()), None)
        if first is None:
            raise DataError("every trace of DOWN is dead; `vspsep info` shows how it was read")
        if given:
            at, times = "auto", given["picks"](first)
        else:
            direct = first_arrivals(first)
            at, times = "peak" if direct.zero_phase else "onset", direct.times("auto")
    shape = job.wavelet(wavelet) if wavelet else matched_wavelet(first)
    if not wavelet:
        job.record(wavelet=shape)
    if (anchors := Anchors.of(first.stations, times)).picks:
        job.record(first_breaks=anchors)
    step = Step(deconvolve, [_REFLECTIONS], settings=settings, wavelet=shape, at=at)
    return job.map(step, lookups={"down": paired, **given}, over=upgoing)
