"""The well of a survey, for the operations that draw it or write its depths."""

from vspsep_cli.formats.recordings.reader import FileReader
from vspsep_cli.formats.tables.trajectory import configured_trajectory
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.survey import Survey
from vspsep_cli.survey.well import Well


def well_of(survey: Survey) -> Well:
    """As its files and config give it. Gathers that were built in memory have only the config."""
    if isinstance(survey.recording, FileReader):
        return survey.recording.index.well
    geometry = survey.config.geometry
    head = {"head": (geometry.well.x, geometry.well.y)} if geometry.well else {}
    return Well(Datums.of(geometry), configured_trajectory(geometry), **head)
