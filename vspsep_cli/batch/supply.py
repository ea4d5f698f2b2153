"""Gathers on their way to the work, and the work on a run of them: the same here as on a cluster's worker."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from vspsep_cli.batch.work import Work
from vspsep_cli.diagnostics import Diagnostic, held_back, warn
from vspsep_cli.errors import DataError, DeadGatherError, TooFewLevelsError, VspsepError
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.survey import Lookups, Survey


@dataclass(frozen=True)
class Label:
    """How messages speak of one gather."""

    name: str
    told_apart: str

    @contextmanager
    def blaming(self) -> Iterator[None]:
        try:
            yield
        except TooFewLevelsError as error:
            advice = "which `gathers.by` and `gathers.tolerance` in the config change"
            raise DataError(f"{self.name}: {error}; gathers were told apart {self.told_apart}, {advice}") from error
        except VspsepError as error:
            raise type(error)(f"{self.name}: {error}") from error
        except Exception as error:
            error.add_note(self.name)
            raise


@dataclass(frozen=True)
class Delivery:
    """A gather, the further arguments that its methods get, and what was noted while it was read."""

    label: Label
    gather: Gather
    extras: Mapping[str, Any]
    diagnostics: list[Diagnostic]


@dataclass(frozen=True)
class Supply:
    """Each of the `lookups` runs on every gather where it is read, and gives the methods the argument of its name."""

    survey: Survey
    lookups: Lookups = field(default_factory=dict)

    def __call__(self, number: int) -> Delivery:
        label = self.label(number)
        with label.blaming(), held_back() as noted:
            gather = self.survey[number]
            return Delivery(label, gather, {name: lookup(gather) for name, lookup in self.lookups.items()}, noted)

    def label(self, number: int) -> Label:
        return Label(self.survey.reader.describe(number), self.survey.reader.gathers_told_apart)


@dataclass
class Done:
    """What a run of gathers has come to so far. `noted` has each gather's name and diagnostics."""

    value: Any = None
    noted: list[tuple[str, list[Diagnostic]]] = field(default_factory=list)
    any_live: bool = False


Task = Callable[[Done, Delivery], Done]  # takes one more gather of a run


def apply_work(work: Work, done: Done, delivery: Delivery) -> Done:
    """For a run of one gather. The value is its outcome, and the gather less its samples, for the sinks."""
    with delivery.label.blaming():
        outcome = work(delivery.gather, delivery.extras)
    noted = [(delivery.label.name, delivery.diagnostics + outcome.diagnostics)]
    return Done((replace(outcome, diagnostics=[]), delivery.gather.without_samples()), noted, not outcome.dead)


def add_gather(start: Callable[[], Any], add: Callable[[Any, Gather], Any], done: Done, delivery: Delivery) -> Done:
    """The value is the run's total."""
    total, live = done.value if done.noted else start(), True
    with delivery.label.blaming(), held_back() as noted:
        try:
            total = add(total, delivery.gather)
        except DeadGatherError as error:
            warn(f"{error}, so it is left out")
            live = False
    return Done(total, [*done.noted, (delivery.label.name, delivery.diagnostics + noted)], done.any_live or live)
