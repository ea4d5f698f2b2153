"""A flow as a Makefile of plain commands."""

import os
import re
import shlex
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from vspsep_cli.errors import SettingsError
from vspsep_cli.report.flow import PICKS, Stage
from vspsep_cli.survey.history import flag_of

_HEADING = """\
# The steps of this report. Edit any of them, or picks.csv, and run `make`: it redoes what depends on the change.
# `vspsep report` will not overwrite this file once you have edited it.
"""
_PLAIN_NAME = re.compile(r"[\w./+@,&<>' -]+")  # what make can take as a prerequisite, once its spaces are escaped


def makefile(stages: Sequence[Stage], page: Stage, folder: Path, *, failed: Collection[str], programs: Path) -> str:
    """Paths are relative to `folder`. The `failed` stages come after the page, so that they cannot hold it up.

    `programs` is the folder that holds `vspsep`, in case that is not on the PATH.
    """
    sound = [path.name for stage in stages if stage.name not in failed for path in stage.outputs.values()]
    doubtful = [stage.target.name for stage in stages if stage.name in failed]
    shown = sound + ([f"$(wildcard {' '.join(doubtful)})"] if doubtful else [])
    lines = [
        _HEADING,
        f"export PATH := $(PATH):{_escaped(str(programs)).replace('#', chr(92) + '#')}",
        ".DELETE_ON_ERROR:",
        ".PHONY: all",
        "",
        " ".join(["all: index.html", *doubtful]),
        "",
    ]
    for stage in stages:
        lines += [*_rule(stage, folder), ""]
    return "\n".join([*lines, f"# {page.purpose}", " ".join(["index.html:", *shown]), _recipe(page, folder), ""])


def command_line(stage: Stage, folder: Path) -> str:
    return shlex.join(["vspsep", stage.command, *_words(stage, folder)])


def _rule(stage: Stage, folder: Path) -> list[str]:
    targets = " ".join(path.name for path in stage.outputs.values())
    names = [_relative(path, folder) for path in stage.files_read]
    needs = " ".join(name.replace(" ", "\\ ") for name in names if _PLAIN_NAME.fullmatch(name))
    if stage.target.name == PICKS:
        comment = (
            f"# {stage.purpose} They are made only if missing, to keep your corrections: delete {PICKS} to pick again."
        )
        return [comment, f"{targets}: | {needs}", _recipe(stage, folder)]
    colon = " &:" if len(stage.outputs) > 1 else ":"
    return [f"# {stage.purpose}", f"{targets}{colon} {needs} Makefile", _recipe(stage, folder)]


def _recipe(stage: Stage, folder: Path) -> str:
    return "\t" + _escaped(command_line(stage, folder))


def _words(stage: Stage, folder: Path) -> Iterator[str]:
    def spelled(value: object) -> str:
        match value:
            case (label, Path() as path):
                return f"{label}={spelled(path)}" if label else spelled(path)
            case Path():
                return _relative(value, folder)
        return str(value)

    yield from map(spelled, stage.inputs)
    if stage.config:
        yield from ("-c", spelled(stage.config))
    for name, value in [*stage.options.items(), *stage.outputs.items()]:
        if value is True or value is False:
            yield flag_of(name if value else f"no_{name}")
        else:
            for each in value if isinstance(value, list) else [value]:
                yield from ("-o" if name == "output" else flag_of(name), spelled(each))
    if stage.diagnostics:
        yield from ("--diagnostics", spelled(stage.diagnostics))


def _relative(path: Path, folder: Path) -> str:
    """A link keeps its own name, since a config's files are relative to that."""
    whole = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
    name = os.path.relpath(whole, folder.resolve())
    if name.count("..") > 2:  # far away, so it would not move with the folder
        name = str(whole)
    return f"./{name}" if name.startswith("-") else name


def _escaped(text: str) -> str:
    if "\n" in text:
        raise SettingsError("a Makefile cannot hold a name or title with a line break in it; change that")
    return text.replace("$", "$$")
