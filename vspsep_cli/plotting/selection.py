"""Choosing the part of a file that a figure shows."""

import numpy as np

from vspsep_cli.core.arrays import Integers
from vspsep_cli.errors import SettingsError
from vspsep_cli.io.panels import panel_spans, read_panel
from vspsep_cli.io.segy.fresh import panel_axis
from vspsep_cli.io.survey import Survey
from vspsep_cli.plotting.sections import Section, gather_sections, panel_sections
from vspsep_cli.survey.picks import Picks

_SHORT_ARRAY = 12  # levels


def chosen_sections(
    title: str, survey: Survey, number: int | None, depth: float | None, picks: Picks | None
) -> list[Section]:
    """The gather or panel of that `number`, counted from 1, or all the shots at one `depth`."""
    file = survey.inputs.files[0]
    if axis := panel_axis(file.layout):
        return panel_sections(title, read_panel(file, axis, _numbered(panel_spans(file), number or 1, survey)))
    longest = max(span.stop - span.start for span in survey.gathers)
    if depth is not None or (number is None and longest <= _SHORT_ARRAY and len(survey) > longest):
        gather = survey.read(_level(survey, depth))
        title += f", at {gather.depths[0]:g} m" if np.isfinite(gather.depths[0]) else ""
    else:
        gather = survey.read(_numbered(survey.gathers, number or 1, survey))
        title += f", gather {number or 1} of {len(survey)}" if len(survey) > 1 else ""
    if picks is None or len(gather.stations) == 1:
        return gather_sections(title, gather)
    picks.check_against(survey.stations, survey.name)
    return gather_sections(title, gather, picks.listed_for(gather.stations))


def _numbered(spans: list[slice], number: int, survey: Survey) -> slice:
    if number > len(spans):
        raise SettingsError(f"--gather {number}: {survey.name} has only {len(spans)}")
    return spans[number - 1]


def _level(survey: Survey, depth: float | None) -> Integers:
    """The stations at a depth, by default the middle level's."""
    depths = np.nan_to_num(survey.stations.depth)
    levels = np.unique(depths)
    nearest = levels[len(levels) // 2] if depth is None else levels[np.argmin(np.abs(levels - depth))]
    if depth is not None and abs(nearest - depth) > 0.5:
        raise SettingsError(f"--depth {depth:g}: {survey.name} has no level there; the nearest is at {nearest:g} m")
    return np.flatnonzero(np.abs(depths - nearest) < 0.02)
