"""The work on one gather: the same function in a thread here as on a cluster's worker."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from vspsep_cli.batch.plan import Step
from vspsep_cli.errors import DeadGatherError, collected_warnings, warn
from vspsep_cli.survey.gather import Gather


@dataclass(frozen=True)
class Outcome:
    products: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    dead: bool = False


Work = Callable[[Gather, Mapping[str, Any]], Outcome]


def apply_steps(steps: Sequence[Step], wanted: Sequence[str], gather: Gather, extras: Mapping[str, Any]) -> Outcome:
    """The wanted products of one gather. `extras` are further keyword arguments for each method."""
    products: dict[str, Any] = {}
    with collected_warnings() as warnings:
        try:
            for step in steps:
                if names := [name for name in step.names if name in wanted]:
                    result = step.method(gather, **extras)
                    whole = len(step.names) == 1 and not hasattr(result, names[0])
                    products |= {name: result if whole else getattr(result, name) for name in names}
        except DeadGatherError as error:
            warn(f"{error}, so it comes out as zeros")
            return Outcome({}, warnings, dead=True)
    return Outcome(products, warnings)
