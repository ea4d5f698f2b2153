"""The outputs that a command can write."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING

from vspsep_cli.survey.components import Component
from vspsep_cli.survey.history import flag_of

if TYPE_CHECKING:
    from vspsep_cli.survey.gather import Gather


class Layout(Enum):
    TRACES = auto()  # SEG-Y: one trace for each input trace that is kept, in the input's order
    STATIONS = auto()  # SEG-Y: one trace a station, with the z trace's header, in the input's order
    APPENDED = auto()  # SEG-Y: whatever gather each gather gives, one after another
    PANELS = auto()  # SEG-Y: likewise, of panels
    IMAGE = auto()  # SEG-Y: one `Image`
    STATION_ROWS = auto()  # CSV: one row a station, in the input's order
    ROWS = auto()  # CSV: whatever rows each gather gives, one gather after another
    BYTES = auto()  # a whole file, ready made
    FACTS = auto()  # no file: a dictionary, which the command line prints

    @property
    def holds_gathers(self) -> bool:
        return self in (Layout.TRACES, Layout.STATIONS, Layout.APPENDED)

    @property
    def holds_rows(self) -> bool:
        return self in (Layout.STATION_ROWS, Layout.ROWS)


@dataclass(frozen=True)
class Output:
    """The product called `name`. Users know the `main` one as `-o` or `output`, and the others by their names.

    With `Layout.TRACES`, `components` limits the output to the traces of those input components; without it,
    the output has every trace, and auxiliary ones pass through. With `Layout.STATIONS`, it names the one component
    that the output holds.
    """

    name: str
    help: str
    layout: Layout = Layout.TRACES
    components: tuple[str, ...] = ()
    main: bool = False

    @property
    def keyword(self) -> str:
        return "output" if self.main else self.name

    @property
    def flag(self) -> str:
        return "-o" if self.main else flag_of(self.name)

    def traces_of(self, gather: "Gather") -> "Gather":
        """The traces of an input gather that have a place in this output."""
        if self.layout is Layout.STATIONS:
            return gather.with_components({Component(self.components[0]): gather[Component.Z]})
        kept = self.components or gather.components
        return gather.with_components({name: traces for name, traces in gather.components.items() if name in kept})

    @property
    def keeps_auxiliary(self) -> bool:
        return self.layout is Layout.TRACES and not self.components
