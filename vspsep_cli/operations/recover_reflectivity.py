"""`vspsep recover-reflectivity`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.reflectivity.settings import ReflectivitySettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import RecordingFile
from vspsep_cli.operations.shared import wavelet_option
from vspsep_cli.options import Choice, Option, Several

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan
    from vspsep_cli.survey.config.model import SourceKind


_OUTPUTS = (
    Output("p_to_p", "P up for P down.", Layout.PANELS),
    Output("p_to_s", "S up for P down.", Layout.PANELS),
    Output("s_to_p", "P up for S down; needs two sources.", Layout.PANELS),
    Output("s_to_s", "S up for S down; needs two sources.", Layout.PANELS),
    Output("rebuilt", "The upgoing P and S that the result predicts for each shot.", Layout.APPENDED),
    Output("residual", "The recorded upgoing P and S, less `rebuilt=`.", Layout.APPENDED),
    Output("misfit", "CSV: the RMS of each shot's residual, over that of its upgoing waves.", Layout.ROWS),
)
_KINDS = ("explosion", "airgun", "vertical-force", "horizontal-force")
_READS = {
    "source": Option(
        Several(Choice(*_KINDS), RecordingFile()),
        f"A walkaway into a short array, with z and r. KIND is {', '.join(_KINDS[:-1])} or {_KINDS[-1]} "
        "(in line, towards the well). Give it for each source, and for each COMPONENT=FILE of one.",
        metavar="KIND FILE",
        repeated=True,
    ),
    "separated": Option(
        Several(Choice(*_KINDS), RecordingFile(), RecordingFile()),
        "Likewise, a walkaway whose downgoing and upgoing z and r were separated beforehand.",
        metavar="KIND DOWN UP",
        repeated=True,
    ),
    "wavelet": wavelet_option(
        "What each reflection comes out as", otherwise="a Ricker wavelet at the dominant frequency"
    ),
}


@operation(ReflectivitySettings, *_OUTPUTS, reads=_READS, inputs=False, streams=False)
def declared(
    job: Job,
    settings: ReflectivitySettings,
    source: Sequence[tuple[Any, ...]],
    separated: Sequence[tuple[Any, ...]],
    wavelet: str | None,
) -> Plan:
    """Recover the elastic response of the earth below a receiver, free of the source and of all that lies above.

    The results are amplitude coefficients times the wavelet, from time zero at --depth. In tau-p there is a trace
    for each slowness, which byte 37 holds in ns/m. The layers must be flat, an array vertical, each source's
    shots must share one wavelet (see shape-source), and the config must give `velocities` with vs.

    \b
      vspsep recover-reflectivity --source airgun shaped.sgy -c survey.yaml --depth 850 --p-to-p pp.sgy
    """
    from vspsep_cli.methods.reflectivity.axes import matched_wavelet
    from vspsep_cli.methods.reflectivity.levels import middle_level, read_walkaway
    from vspsep_cli.methods.reflectivity.results import recover_reflectivity

    given = _joined(source) + _joined(separated)
    if not given:
        raise SettingsError("no input is named; give `source=KIND FILE` or `separated=KIND DOWN UP`")
    if len(given) == 1 and job.wants("s_to_p", "s_to_s"):
        raise SettingsError("one source gives `p_to_p=` and `p_to_s=` only; `s_to_p=` and `s_to_s=` need a second kind")
    earth, shape = job.velocities(), job.wavelet(wavelet) if wavelet else None
    surveys = [(kind, [job.open(inputs) for inputs in files]) for kind, files in given]
    first = surveys[0][1][0]
    if settings.depth is None:
        settings = replace(settings, depth=middle_level(first.stations))
        job.record(depth=settings.depth)
    walkaways = [read_walkaway(kind, parts, settings, earth) for kind, parts in surveys]
    if not shape:
        shape = matched_wavelet(walkaways[0])
        job.record(wavelet=shape)

    def products() -> Iterator[dict[str, Any]]:
        yield job.wanted_of(recover_reflectivity(walkaways, settings, earth=earth, wavelet=shape))

    return job.made(products(), like=first)


def _joined(options: Sequence[tuple[Any, ...]]) -> list[tuple[SourceKind, list[Any]]]:
    """Each source's kind, and the inputs of each of its surveys. Files labelled with components join their kind."""
    sources: dict[tuple[SourceKind, int | None], list[Any]] = {}
    for number, (kind, *files) in enumerate(options):
        sources.setdefault((kind, None if isinstance(files[0], tuple) and files[0][0] else number), []).append(files)
    return [(kind, list(zip(*files, strict=True))) for (kind, _), files in sources.items()]
