"""Choosing the part of a survey that a figure shows."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from vspsep_cli.core.arrays import Integers
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.plotting.canvas import Length
from vspsep_cli.plotting.sections import Section, gather_sections, panel_sections
from vspsep_cli.plotting.settings import PlotSettings
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.picks import Picks
from vspsep_cli.survey.products import Panel
from vspsep_cli.survey.survey import Survey

Item = TypeVar("Item")

_SHORT_ARRAY = 12  # levels
_NEAR_A_LEVEL = 0.5  # m, since a depth may be typed in whole metres


def chosen_sections(
    survey: Survey, panels: Sequence[Callable[[], Panel]], settings: PlotSettings, picks: Picks | None
) -> list[Section]:
    """Of a survey's gathers, or of the `panels` that it holds in their place."""
    title = Path(survey.name).name
    if panels:
        sections = panel_sections(title, _numbered(panels, settings.gather or 1, survey)())
    else:
        gather, which = chosen_gather(survey, settings.gather, settings.depth)
        times = None
        if picks is not None and len(gather.stations) > 1:
            picks.check_against(survey.stations, survey.name)
            times = picks.listed_for(gather.stations)
        name = f"{title}, {which}" if which else title
        sections = gather_sections(name, gather, times, vertical=settings.axis == "vertical")
    wanted = [section for section in sections if not settings.component or section.component in settings.component]
    if not wanted:
        held = ", ".join(section.component for section in sections)
        raise DataError(f"{survey.name}: no {' or '.join(settings.component)} component, only {held}")
    return [as_shown(section, settings) for section in wanted]


def as_shown(section: Section, settings: PlotSettings) -> Section:
    if section.is_spectrum:
        return section
    if section.in_time:
        section = section.gained(settings.gain) if settings.gain else section
        section = section.with_agc(settings.agc) if settings.agc else section
        section = section.between(*settings.time) if settings.time else section
    elif settings.gain or settings.agc:
        raise SettingsError(f"`gain=` and `agc=` work in time, and {section.title} is in depth")
    section = section.normalised() if settings.normalise else section
    length = Length.chosen(settings)
    return section.fk_spectrum() if settings.style == "fk" else section.in_unit(length.name, length.factor)


def has_short_array(survey: Survey) -> bool:
    """Whether the shots into one level show more than the levels of one shot."""
    longest = max(span.stop - span.start for span in survey.table.gathers)
    return longest <= _SHORT_ARRAY and len(survey) > longest


def chosen_gather(survey: Survey, number: int | None, depth: float | None) -> tuple[Gather, str]:
    """The gather of that `number`, counted from 1, or all the shots at one measured `depth`; and words for which."""
    if depth is not None or (number is None and has_short_array(survey)):
        gather = survey.read(_level(survey, depth))
        level = gather.stations.measured_depth[0]
        return gather, f"at {level:g} m" if np.isfinite(level) else ""
    gather = survey[_numbered(range(len(survey)), number or 1, survey)]
    return gather, f"gather {number or 1} of {len(survey)}" if len(survey) > 1 else ""


def _numbered(items: Sequence[Item], number: int, survey: Survey) -> Item:
    if number > len(items):
        raise SettingsError(f"`gather={number}`: {survey.name} has only {len(items)}")
    return items[number - 1]


def _level(survey: Survey, depth: float | None) -> Integers:
    """The stations at a depth, by default the middle level's."""
    depths, level = np.nan_to_num(survey.stations.measured_depth), survey.stations.level
    if depth is None:
        return np.flatnonzero(level == (level.max() + 1) // 2)
    nearest = np.argmin(np.abs(depths - depth))
    if abs(depths[nearest] - depth) > _NEAR_A_LEVEL:
        raise SettingsError(
            f"`depth={depth:g}`: {survey.name} has no level there; the nearest is at {depths[nearest]:g} m"
        )
    return np.flatnonzero(level == level[nearest])
