"""Choosing the part of a survey that a figure shows."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from vspsep_cli.core.arrays import Integers
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.plotting.sections import Section, gather_sections, panel_sections
from vspsep_cli.plotting.settings import PlotSettings
from vspsep_cli.survey.picks import Picks
from vspsep_cli.survey.products import Panel
from vspsep_cli.survey.survey import Survey

Item = TypeVar("Item")

_SHORT_ARRAY = 12  # levels


def chosen_sections(
    survey: Survey, panels: Sequence[Callable[[], Panel]], settings: PlotSettings, picks: Picks | None
) -> list[Section]:
    """Of a survey's gathers, or of the `panels` that it holds in their place."""
    title = Path(survey.name).name
    if panels:
        sections = panel_sections(title, _numbered(panels, settings.gather or 1, survey)())
    else:
        sections = _of_gather(title, survey, settings.gather, settings.depth, picks)
    wanted = [section for section in sections if not settings.component or section.component in settings.component]
    if not wanted:
        held = ", ".join(section.component for section in sections)
        raise DataError(f"{survey.name}: no {' or '.join(settings.component)} component, only {held}")
    return [_shown(section, settings) for section in wanted]


def _shown(section: Section, settings: PlotSettings) -> Section:
    if section.is_spectrum:
        return section
    section = section.between(*settings.time) if settings.time else section
    section = section.gained(settings.gain) if settings.gain else section
    return section.spectrum() if settings.style == "fk" else section


def _of_gather(
    title: str, survey: Survey, number: int | None, depth: float | None, picks: Picks | None
) -> list[Section]:
    """The gather of that `number`, counted from 1, or all the shots at one `depth`."""
    longest = max(span.stop - span.start for span in survey.table.gathers)
    if depth is not None or (number is None and longest <= _SHORT_ARRAY and len(survey) > longest):
        gather = survey.read(_level(survey, depth))
        title += f", at {gather.depths[0]:g} m" if np.isfinite(gather.depths[0]) else ""
    else:
        gather = survey.read(_numbered(survey.table.gathers, number or 1, survey))
        title += f", gather {number or 1} of {len(survey)}" if len(survey) > 1 else ""
    if picks is None or len(gather.stations) == 1:
        return gather_sections(title, gather)
    picks.check_against(survey.stations, survey.name)
    return gather_sections(title, gather, picks.listed_for(gather.stations))


def _numbered(spans: Sequence[Item], number: int, survey: Survey) -> Item:
    if number > len(spans):
        raise SettingsError(f"`gather={number}`: {survey.name} has only {len(spans)}")
    return spans[number - 1]


def _level(survey: Survey, depth: float | None) -> Integers:
    """The stations at a depth, by default the middle level's."""
    depths = np.nan_to_num(survey.stations.depth)
    levels = np.unique(depths)
    nearest = levels[len(levels) // 2] if depth is None else levels[np.argmin(np.abs(levels - depth))]
    if depth is not None and abs(nearest - depth) > 0.5:
        raise SettingsError(f"`depth={depth:g}`: {survey.name} has no level there; the nearest is at {nearest:g} m")
    return np.flatnonzero(np.abs(depths - nearest) < 0.02)
