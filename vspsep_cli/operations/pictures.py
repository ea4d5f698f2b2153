"""Reading what `plot` is given, each input as the thing that it is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.formats.images import is_image, read_image
from vspsep_cli.formats.recordings.panels import panels_of
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.formats.tables.csv_files import table_in, text_of
from vspsep_cli.formats.tables.drift import read_drift
from vspsep_cli.formats.tables.picks import read_picks
from vspsep_cli.formats.tables.sheets import Column
from vspsep_cli.formats.tables.tops import read_tops
from vspsep_cli.formats.tables.trajectory import configured_trajectory
from vspsep_cli.formats.tables.velocities import read_velocity_table
from vspsep_cli.formats.units import Dimension
from vspsep_cli.operations.job import Job
from vspsep_cli.operations.wells import well_of
from vspsep_cli.plotting.figures import Frame, draw_frames
from vspsep_cli.plotting.images import ImageSection, image_section
from vspsep_cli.plotting.logs import Log
from vspsep_cli.plotting.sections import Section, gather_sections
from vspsep_cli.plotting.selection import as_shown, chosen_sections
from vspsep_cli.plotting.settings import PlotSettings
from vspsep_cli.plotting.spectra import draw_spectra
from vspsep_cli.plotting.tie import Composite
from vspsep_cli.plotting.wells import draw_geometry, well_path
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.images import Image
from vspsep_cli.survey.picks import Picks
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.well import Well

if TYPE_CHECKING:
    from vspsep_cli.operations.files import Recording, TableSource

_TABLE_SUFFIXES = (".csv", ".las", ".tsv", ".txt")
_Q_COLUMNS = (
    *(Column(name, Dimension.LENGTH, required=name == "top") for name in ("top", "bottom")),
    *(Column(name, Dimension.NUMBER) for name in ("q", "q_uncertainty")),
)


@dataclass(frozen=True)
class Pictured:
    job: Job
    settings: PlotSettings
    inputs: Sequence[Any]
    picks: "TableSource | None"
    tops: "TableSource | None"
    overlay: "Recording | None"
    well: "Recording | None"

    def drawn(self, kind: str) -> bytes:
        settings = self.settings
        if self.tops is not None and settings.style != "tie":
            raise SettingsError("`tops=` is for `style=tie`")
        if settings.style == "well":
            survey = self.job.open(self.inputs)
            return draw_geometry(well_of(survey), survey.stations, settings, kind)
        read = [self._read(each) for each in self.inputs]
        drifts = [each for each in read if isinstance(each, Table)]
        columns = [each for each in read if not isinstance(each, Table)]
        sections = [frame for column in columns for frame in column if isinstance(frame, Section)]
        logs = [frame for column in columns for frame in column if isinstance(frame, Log)]
        if (self.overlay is not None or self.well is not None) and not any(
            isinstance(each, ImageSection) for each in sections
        ):
            raise SettingsError("`overlay=` and `well=` are drawn on an image, and no input is one")
        if settings.style == "tie":
            if len(logs) != 1 or len(drifts) > 1 or not all(section.in_time for section in sections):
                raise SettingsError("`style=tie` takes one log, its drift if you like, and traces in two-way time")
            tops = None if self.tops is None else read_tops(self.tops, Datums.of(self.job.config.geometry))
            return Composite(logs[0], next(iter(drifts), None), sections, tops).draw(settings, kind)
        if drifts:
            raise SettingsError("a drift table is drawn beside its log, with `style=tie`")
        if settings.style == "spectrum":
            if logs:
                raise SettingsError(f"`style=spectrum` takes traces, and {logs[0].title} is a table")
            return draw_spectra(sections, settings, kind)
        return draw_frames(columns, settings, kind)

    def _read(self, given: Any) -> Sequence[Frame] | Table:
        """A column of frames, or a drift table."""
        path = given[1] if isinstance(given, tuple) else None
        if isinstance(given, Table):
            return self._table("table", given)
        if path and path.suffix.lower() in _TABLE_SUFFIXES:
            return self._table(path.name, path)
        if isinstance(given, Image):
            return [self._image("image", given)]
        if path and path.is_file() and is_image(file := SegyFile(path, self.job.config)):
            return [self._image(path.name, read_image(file))]
        survey = self.job.open([given])
        return chosen_sections(survey, panels_of(survey), self.settings, self._first_breaks)

    @cached_property
    def _first_breaks(self) -> Picks | None:
        return None if self.picks is None else read_picks(self.picks)

    def _table(self, title: str, source: Path | Table) -> Sequence[Frame] | Table:
        text = text_of(source)
        names = text.partition("\n")[0].split(",")
        if "fitted_drift" in names:
            return read_drift(source)
        if "q_uncertainty" in names:
            return [Log(title, table_in(text, _Q_COLUMNS))]
        return [Log(title, read_velocity_table(source, self.job.config))]

    def _image(self, title: str, image: Image) -> Section:
        job, overlay = self.job, None
        if self.well is not None:
            survey = job.open([self.well])
            path = well_path(well_of(survey), survey.stations)
        else:
            geometry = job.config.geometry
            path = well_path(Well(Datums.of(geometry), configured_trajectory(geometry), image.grid.origin))
        if self.overlay is not None:
            traces = job.open([self.overlay], located=False)
            overlay = gather_sections(Path(traces.name).name, traces[0])[0]
            if len(overlay.positions) != 1 or not np.any(overlay.samples):
                raise DataError(
                    f"`overlay=` takes one live trace, such as a corridor stack, and {traces.name} is not that"
                )
        earth = None if job.config.velocities is None else job.velocities(np.empty(0))
        return as_shown(image_section(title, image, path, overlay, earth), self.settings)
