"""`vspsep report`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.operations.declaration import Folder, operation
from vspsep_cli.operations.files import File
from vspsep_cli.operations.shared import wavelet_option
from vspsep_cli.options import Option
from vspsep_cli.report.settings import ReportSettings

if TYPE_CHECKING:
    from pathlib import Path

    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_FOLDER = Folder("folder", "For index.html, the Makefile and every product. It is made if need be.", main=True)
_READS = {
    "wavelet": wavelet_option(
        "What each reflection comes out as", otherwise="a Ricker wavelet at the dominant frequency"
    ),
    "log": Option(File(), "A sonic log to tie.", otherwise="the config's `velocities`, if LAS", metavar="FILE.las"),
    "tops": Option(File(), "Formation tops, to draw on the tie.", metavar="FILE.csv"),
}


@operation(ReportSettings, _FOLDER, reads=_READS)
def declared(job: Job, settings: ReportSettings, wavelet: str | None, log: Path | None, tops: Path | None) -> Plan:
    """Do the whole job that the data allow, and show it on one page.

    It works out what the survey is, runs the steps that apply, and says what it left out. Open index.html in the
    folder. The Makefile there repeats the job: edit it or picks.csv, and run make. Neither is overwritten once you
    have changed it. A step that fails leaves the rest standing, and the exit status is then 1.

    \b
      vspsep report raw.sgy -o job
      vspsep report raw.sgy -c survey.yaml --log well.las --tops tops.csv --title "Well A-1" -o job
    """
    from vspsep_cli.operations.whole_job.running import WholeJob

    return WholeJob(job.runner, job.step, job, settings, wavelet, log, tops)
