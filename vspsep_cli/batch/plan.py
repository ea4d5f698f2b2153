"""What a command declares: the outputs that it can write, and the steps that make them."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any


class Layout(Enum):
    TRACES = auto()  # SEG-Y: one trace for each input trace, in the input's order
    STATIONS = auto()  # SEG-Y: one trace a station, with the z trace's header, in the input's order
    APPENDED = auto()  # SEG-Y: whatever each gather gives, one gather after another
    STATION_ROWS = auto()  # CSV: one row a station, in the input's order
    ROWS = auto()  # CSV: whatever rows each gather gives, one gather after another
    BYTES = auto()  # a whole file, ready made


@dataclass(frozen=True)
class Output:
    """A file that a command can write. Its flag is `--name` with hyphens, unless `flags` says otherwise.

    With `Layout.TRACES`, `components` limits the output to the traces of those input components; without it,
    the output has every trace, and auxiliary ones pass through. With `Layout.STATIONS`, it names the one component
    that the output holds.
    """

    name: str
    help: str
    layout: Layout = Layout.TRACES
    components: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        return self.flags or ("--" + self.name.replace("_", "-"),)


class Step:
    """A method, and the outputs that it makes. It runs only if one of them is wanted.

    The method takes a gather and returns either one product, or an object with an attribute for each output.
    Only the wanted attributes are read. To run on a cluster, the method must be picklable.
    """

    def __init__(self, method: Callable[..., Any], *outputs: Output | str) -> None:
        self.method = method
        self.names = tuple(output if isinstance(output, str) else output.name for output in outputs)
