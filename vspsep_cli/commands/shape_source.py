"""`vspsep shape-source`."""

from functools import partial
from pathlib import Path

import click

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import INPUT_FILE, main_output, survey_command, wavelet_option
from vspsep_cli.errors import SettingsError

_OUTPUTS = (
    main_output("shaped", "Every component, as if each shot had fired the wavelet."),
    Output("shaped_signatures", "Each shot's signature after its own filter, for quality control.", Layout.APPENDED),
)


@survey_command(*_OUTPUTS, signed=False)
@click.option("--signatures", type=INPUT_FILE, required=True, help="One trace a shot, as `vspsep deghost` writes.")
@wavelet_option("What every signature becomes", required=True)
@click.option("--delay", type=float, default=0.0, metavar="SECONDS", help="The time of the wavelet's centre.")
@click.option(
    "--stabiliser",
    type=click.FloatRange(0, 1, min_open=True),
    metavar="FRACTION",
    help="Add this much of a signature's peak power to the divisor, as Higgins does.  "
    "[default: a water level, set by the signature's noise]",
)
@click.option(
    "--misfire",
    type=click.FloatRange(0, 1, max_open=True),
    default=0.25,
    metavar="FRACTION",
    help="A shot whose signature's RMS is under this much of the median is named and zeroed.",
)
def command(job: Job, signatures: Path, wavelet: str, delay: float, stabiliser: float | None, misfire: float) -> None:
    """Remove shot-to-shot changes of the source, by shaping each shot's signature to one wavelet.

    Signatures are matched to traces by field record (byte 9), and may have any order and sample interval. A trace
    equal to its signature comes out as the wavelet, so the output is divided by the signatures' unit.

    \b
      vspsep shape-source raw.sgy --signatures signatures.sgy --wavelet ricker:25 -o shaped.sgy
    """
    from vspsep_cli.io.signatures import SignatureFile
    from vspsep_cli.source.shaping import shape_source

    if not abs(delay) < (duration := job.survey.interval * job.survey.sample_count):
        raise SettingsError(f"--delay {delay:g} is longer than the record of {duration:g} s; give it in seconds")
    method = partial(shape_source, wavelet=job.wavelet(wavelet), delay=delay, stabiliser=stabiliser)
    file = SignatureFile(job.open([(None, signatures)], located=False), job.survey, misfire)
    job.run(Step(method, *_OUTPUTS), lookups={"signatures": file.for_gather}, blocks=True)
