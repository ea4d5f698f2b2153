"""`vspsep rotate`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.arrivals.settings import RotateSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import TableFile
from vspsep_cli.operations.shared import PICKS
from vspsep_cli.options import Option

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_OUTPUTS = (
    Output("rotated", "The input, with r in place of h1 and t in place of h2.", main=True),
    Output("angles", "The angles as CSV, in degrees, one row a station.", Layout.STATION_ROWS),
)
_TOOL_AZIMUTHS = Option(
    TableFile(),
    "Known azimuths of h1, in columns depth and tool_azimuth as `angles=` writes them, in place of the vote. "
    "For a fixed tool, a column relative_bearing gives its recorded roll from the high side.",
)


@operation(RotateSettings, *_OUTPUTS, reads={"tool_azimuths": _TOOL_AZIMUTHS, "picks": PICKS})
def declared(job: Job, settings: RotateSettings, tool_azimuths: TableSource | None, picks: TableSource | None) -> Plan:
    """Turn the horizontal components to radial (away from the source) and transverse.

    With `geometry.tool` set to fixed, z lies along a deviated hole, and all three are turned to true z, r and t.

    \b
      vspsep rotate raw.sgy -o rotated.sgy
      vspsep rotate walkaway.sgy --method geometry -o rotated.sgy --angles angles.csv
    """
    from vspsep_cli.formats.tables.tool_azimuths import read_tool_azimuths
    from vspsep_cli.methods.arrivals.rolls import VotedRolls
    from vspsep_cli.methods.arrivals.rotation import rotate, vote
    from vspsep_cli.methods.arrivals.tool_azimuths import ListedAzimuths, ToolAzimuths, VotedAzimuths
    from vspsep_cli.operations.wells import well_of

    if tool_azimuths and settings.method == "hodogram":
        raise SettingsError("`tool_azimuths=` turns by the geometry; leave out either it or `method=hodogram`")
    survey, lookups = job.survey, job.picks(picks)
    fixed_tool = job.config.geometry.tool == "fixed"
    if fixed_tool and not survey.stations.inclination.any():
        warn("the tool is fixed but the well is taken to be vertical; if it is not, give `geometry.trajectory`")
        fixed_tool = False
    known: ToolAzimuths | None = None
    if tool_azimuths:
        known = ListedAzimuths(**read_tool_azimuths(tool_azimuths, fixed_tool=fixed_tool))
    elif settings.method == "geometry":
        votes: Any = job.runner.results(survey, partial(vote, settings=settings, fixed_tool=fixed_tool), lookups)
        known = VotedRolls.of(votes) if fixed_tool else VotedAzimuths.of(votes)
    given = {"tool_azimuths": known, "fixed_tool": fixed_tool, "datums": well_of(survey).datums}
    return job.map(Step(rotate, _OUTPUTS, settings=settings, **given), lookups=lookups)
