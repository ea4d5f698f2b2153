"""`vspsep shape-source`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.source.settings import ShapingSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import RecordingFile
from vspsep_cli.operations.shared import wavelet_option
from vspsep_cli.options import Option

if TYPE_CHECKING:
    from vspsep_cli.operations.files import Recording
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_OUTPUTS = (
    Output("shaped", "Every component, as if each shot had fired the wavelet.", main=True),
    Output("shaped_signatures", "Each shot's signature after its own filter, for quality control.", Layout.APPENDED),
)


_READS = {
    "signatures": Option(RecordingFile(), "One trace a shot, as `vspsep deghost` writes.", required=True),
    "wavelet": wavelet_option("What every signature becomes", required=True),
}


@operation(ShapingSettings, *_OUTPUTS, reads=_READS, signed=False)
def declared(job: Job, settings: ShapingSettings, signatures: Recording, wavelet: str) -> Plan:
    """Remove shot-to-shot changes of the source, by shaping each shot's signature to one wavelet.

    Signatures are matched to traces by field record (byte 9), and may have any order and sample interval. A trace
    equal to its signature comes out as the wavelet, so the output is divided by the signatures' unit.

    \b
      vspsep shape-source raw.sgy --signatures signatures.sgy --wavelet ricker:25 -o shaped.sgy
    """
    from vspsep_cli.methods.source.shaping import shape_source
    from vspsep_cli.methods.source.signature_survey import SignatureSurvey

    shots = job.survey.in_blocks()
    step = Step(shape_source, _OUTPUTS, settings=settings, wavelet=job.wavelet(wavelet))
    measured = SignatureSurvey(job.open([signatures], located=False), shots, settings.misfire)
    return job.map(step, lookups={"signatures": measured.for_gather}, over=shots)
