"""What an operation declares, and a checked call of one."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError
from vspsep_cli.operations.files import RecordingFile
from vspsep_cli.options import Option, Settings

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

INPUTS = Option(RecordingFile(), metavar="INPUT...", repeated=True, required=True, positional=True)


class Folder(Output):
    """An output that is a folder of files, which its operation writes itself."""


Planner = Callable[..., "Plan"]


@dataclass(frozen=True)
class Operation:
    """`plan` takes a `Job`, the settings, and each of `reads` by name. Its docstring is the help.

    reads:   the options that name further things to read, such as picks.
    inputs:  it takes `INPUT...`, which become `job.survey`.
    streams: it works gather by gather, and so can run on a cluster.
    located: its inputs were recorded in the survey's geometry, which a source monitor's were not.
    signed:  the config's polarity applies, which it does not to a ratio of two wavefields.
    gathers_by: how its gathers are told apart unless the config says, if not by source.
    """

    plan: Planner
    settings: type[Settings]
    outputs: tuple[Output, ...]
    reads: Mapping[str, Option]
    inputs: bool = True
    streams: bool = True
    located: bool = True
    signed: bool = True
    gathers_by: str | None = None

    @property
    def name(self) -> str:
        return self.plan.__module__.rpartition(".")[2].replace("_", "-")

    @property
    def help(self) -> str:
        return inspect.cleandoc(self.plan.__doc__ or "")

    @property
    def options(self) -> dict[str, Option]:
        return {**({"inputs": INPUTS} if self.inputs else {}), **self.reads, **self.settings.options()}

    @property
    def file_outputs(self) -> tuple[Output, ...]:
        return tuple(output for output in self.outputs if output.layout is not Layout.FACTS)

    def by_position(self, arguments: Sequence[Any]) -> dict[str, Any]:
        """The values of its positional options, of which a repeated one takes all that are left."""
        values, left = {}, list(arguments)
        names = [name for name, option in self.options.items() if option.positional]
        for name in names:
            if left:
                values[name], left = (tuple(left), []) if self.options[name].repeated else (left[0], left[1:])
        if left or any(name not in values and self.options[name].required for name in names):
            wanted = " and ".join(name.upper() for name in names) or "no input"
            raise SettingsError(f"{self.name} takes {wanted}, and is given {len(arguments)}")
        return values

    def checked(self, values: Mapping[str, Any]) -> "Call":
        options = self.options
        values = {name.removesuffix("_"): value for name, value in values.items()}  # `with` is Python's own word
        if unknown := [name for name in values if name not in options]:
            known = ", ".join(name for name, option in options.items() if not option.positional) or "none"
            raise SettingsError(f"{self.name} has no option `{unknown[0]}`; it has {known}")
        checked = {name: option.checked(name, values.get(name)) for name, option in options.items()}
        return Call(self, self.settings(**{name: checked[name] for name in self.settings.options()}), checked)

    def outputs_named(self, paths: Mapping[str, Any]) -> dict[Output, Path]:
        """The outputs that are given a path, by their keywords."""
        named = {self.output(keyword): Path(path) for keyword, path in paths.items() if path is not None}
        if self.file_outputs and not named:
            raise SettingsError(
                f"no output is named; give {' or '.join(f'`{each.keyword}=`' for each in self.file_outputs)}"
            )
        return {output: named[output] for output in self.outputs if output in named}

    def output(self, keyword: str) -> Output:
        for output in self.outputs:
            if output.keyword == keyword:
                return output
        known = ", ".join(output.keyword for output in self.outputs) or "none"
        raise SettingsError(f"{self.name} has no output `{keyword}`; it has {known}")


@dataclass(frozen=True)
class Call:
    """An operation with its checked `values`: the settings' and the things to read."""

    operation: Operation
    settings: Settings
    values: Mapping[str, Any]

    def plan(self, job: "Job") -> "Plan":
        reads = {name: self.values[name] for name in self.operation.reads}
        return self.operation.plan(job, self.settings, **reads)


def operation(
    settings: type[Settings], *outputs: Output, reads: Mapping[str, Option] | None = None, **reading: Any
) -> Callable[[Planner], Operation]:
    """Declare the module's operation, on a function called `declared`. See `Operation` for the arguments."""
    return lambda plan: Operation(plan, settings, outputs, reads or {}, **reading)
