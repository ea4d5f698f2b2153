"""The work on one gather: the same function in a thread here as on a cluster's worker."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Output
from vspsep_cli.diagnostics import Diagnostic, Result, held_back, warn
from vspsep_cli.errors import DeadGatherError

if TYPE_CHECKING:
    from vspsep_cli.survey.gather import Gather


class Step:
    """A method with its `arguments` after the gather, and the `outputs` that it makes.

    It runs only if one of them is wanted, and only the wanted attributes of its `Result` are read. A function that
    returns anything else has one output, which is that. To run on a cluster, it must be picklable.
    """

    def __init__(self, method: Callable[..., Any], outputs: Sequence[Output | str], /, **arguments: Any) -> None:
        self.method = partial(method, **arguments)
        self.names = tuple(output if isinstance(output, str) else output.name for output in outputs)

    def products(self, wanted: Sequence[str], gather: "Gather", extras: Mapping[str, Any]) -> dict[str, Any]:
        if not (names := [name for name in self.names if name in wanted]):
            return {}
        result = self.method(gather, **extras)
        is_whole = len(self.names) == 1 and not (isinstance(result, Result) and hasattr(result, names[0]))
        return {name: result if is_whole else getattr(result, name) for name in names}


@dataclass(frozen=True)
class Outcome:
    products: dict[str, Any] = field(default_factory=dict)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    dead: bool = False


Work = Callable[["Gather", Mapping[str, Any]], Outcome]


def apply_steps(steps: Sequence[Step], wanted: Sequence[str], gather: "Gather", extras: Mapping[str, Any]) -> Outcome:
    """The wanted products of one gather. `extras` are further keyword arguments for each method."""
    products: dict[str, Any] = {}
    with held_back() as diagnostics:
        try:
            for step in steps:
                products |= step.products(wanted, gather, extras)
        except DeadGatherError as error:
            warn(f"{error}, so it comes out as zeros")
            return Outcome({}, diagnostics, dead=True)
    return Outcome(products, diagnostics)
