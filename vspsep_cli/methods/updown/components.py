"""Which components of a gather can be split by direction, and at which levels."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.methods.updown.scores import ACROSS_THE_HOLE
from vspsep_cli.methods.updown.statics import reversed_levels
from vspsep_cli.survey.checks import Wells, require_array
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather


@dataclass(frozen=True)
class TooFewLevels(Diagnostic):
    component: str
    levels: int

    @property
    def warning(self) -> str:
        return (
            f"{self.component} has only {self.levels} live level(s), too few to separate, "
            "so all of it is left in the residual"
        )


@dataclass(frozen=True)
class ReversedLevels(Diagnostic):
    component: str
    levels: int

    @property
    def warning(self) -> str:
        return (
            f"{self.levels} level(s) of {self.component} seem to have reversed polarity, which the outputs keep; "
            "`vspsep clean` turns them over"
        )


def note_reversals(name: Component, traces: Floats, interval: float, times: Floats, period: float) -> None:
    """A horizontal sensor may simply face another way, and a fibre cannot be wired backwards."""
    is_wired = name not in ACROSS_THE_HOLE and not name.on_fibre
    if is_wired and (count := reversed_levels(traces, interval, times, period)):
        note(ReversedLevels(name, count))


def separable(gather: Gather, fewest: int) -> list[Component]:
    """The components with this many live levels. A gather that has none is refused."""
    fullest = max(gather.components, key=lambda name: gather[name].live.sum())
    require_array(gather.with_components({fullest: gather[fullest]}), fewest, Wells.DESCENDING)
    names = []
    for name, traces in gather.components.items():
        if (count := len(np.unique(gather.stations.level[traces.live]))) >= fewest:
            names.append(name)
        elif count:
            note(TooFewLevels(name, count))
    return names
