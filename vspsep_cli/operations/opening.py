"""From what a user names to a `Survey` and its config."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.runner import Runner
from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.recordings.reader import FileReader
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.readers import ComputedReader
from vspsep_cli.survey.survey import Survey

if TYPE_CHECKING:
    from vspsep_cli.operations.files import Recording

ConfigSource = Path | Mapping[str, Any] | None


def load_config(source: ConfigSource, inputs: Iterable[Any] = ()) -> Config:
    """With no `source`, that of the first survey among the `inputs`, or else the defaults."""
    if source is None:
        return next((survey.config for survey in _surveys(inputs)), Config())
    from vspsep_cli.formats.config.reader import config_from_mapping, read_config

    return read_config(source) if isinstance(source, Path) else config_from_mapping(source)


def open_recordings(
    inputs: Sequence["Recording"], config: Config, runner: Runner, *, located: bool = True, files: Iterable[Path] = ()
) -> Survey:
    """Files that make one survey, or some gathers, or one survey. It is also made from the other `files`."""
    reversed, files = config.polarity.reversed, tuple(files)
    if labelled := [each for each in inputs if isinstance(each, tuple)]:
        if len(labelled) == len(inputs):
            reader = FileReader(Inputs(labelled, config), config, located=located)
            runner.reporter.detail(
                f"{reader.name}: {len(reader.inputs)} traces of {', '.join(reader.table.origins)} in "
                f"{len(reader)} gather(s), told apart {reader.gathers_told_apart}"
            )
            return Survey(reader, runner, reader.history, config, reader, reversed, files=files)
    elif len(gathers := [each for each in inputs if isinstance(each, Gather)]) == len(inputs):
        held = ComputedReader.holding("the gathers", gathers)
        return Survey(held, runner, gathers[0].history, config, None, reversed, files=files)
    elif len(inputs) == 1 and isinstance(survey := inputs[0], Survey):
        _require_same_gathers(survey, config)
        return replace(survey.with_reversed(reversed), engine=runner, files=(*survey.files, *files))
    raise SettingsError("give files, or gathers, or one survey")


def _require_same_gathers(survey: Survey, config: Config) -> None:
    if (by := config.gathers.by) and by != survey.config.gathers.by:
        raise SettingsError(f"this needs gathers by {by}; give the files, or open them with `gathers.by` set to {by}")


def _surveys(values: Iterable[Any]) -> Iterable[Survey]:
    for value in values:
        if isinstance(value, Survey):
            yield value
        elif isinstance(value, tuple):
            yield from _surveys(value)
