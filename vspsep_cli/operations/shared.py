"""The outputs and options that several operations have, defined once."""

from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError
from vspsep_cli.operations.files import TableFile
from vspsep_cli.options import Option, Text

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job

DIRECTION_OUTPUTS = (
    Output("up", "The upgoing waves."),
    Output("down", "The downgoing waves."),
    Output("residual", "What is neither; with `up=` and `down=` it sums to the input."),
)
MODE_OUTPUTS = (
    Output("p", "P waves, one trace a station.", Layout.STATIONS, ("p",)),
    Output("s", "S waves, one trace a station.", Layout.STATIONS, ("s",)),
)
DIRECTED_MODE_OUTPUTS = (
    Output("p_up", "Upgoing P waves.", Layout.STATIONS, ("p",)),
    Output("p_down", "Downgoing P waves.", Layout.STATIONS, ("p",)),
    Output("s_up", "Upgoing S waves.", Layout.STATIONS, ("s",)),
    Output("s_down", "Downgoing S waves.", Layout.STATIONS, ("s",)),
)
FAN_OUTPUT = Output("fan", "The waves that `keep=` passes.", main=True)

_PICKS_HELP = "First breaks, as `vspsep pick` writes them, matched by record and depth."
PICKS = Option(TableFile(), _PICKS_HELP, otherwise="picked from the data")  # for `Job.picks`
REQUIRED_PICKS = Option(TableFile(), _PICKS_HELP, required=True)


def wavelet_option(purpose: str, **details: Any) -> Option:
    """For `Job.wavelet`."""
    help = f"{purpose}: ricker:HZ, ormsby:F1,F2,F3,F4 or a one-trace SEG-Y file."
    return Option(Text(), help, metavar="WAVELET", **details)


def check_fan(job: "Job", keep: tuple[float, float] | None) -> None:
    if keep and not job.wants(FAN_OUTPUT) and any(job.wanted.values()):
        raise SettingsError("`keep=` needs `output=`, the file for the waves that it passes")
    if job.wants(FAN_OUTPUT) and not keep:
        raise SettingsError("`output=` needs `keep=MIN:MAX`; for the upgoing or downgoing waves, use `up=` or `down=`")
