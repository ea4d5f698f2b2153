"""Two files that hold different parts of the same recordings."""

from collections.abc import Callable

from vspsep_cli.errors import DataError
from vspsep_cli.io.survey import Survey
from vspsep_cli.survey.gather import Gather


def paired_gathers(first: Survey, second: Survey) -> Callable[[Gather], Gather]:
    """The lookup that takes a gather of `first` and reads the one in the same place in `second`."""
    if len(first) != len(second):
        raise DataError(
            f"{first.name} and {second.name} do not match: one has {len(first)} gather(s) and the other "
            f"{len(second)}; give two outputs of one run"
        )
    # A trace belongs to one gather, so the number of its last trace tells which gather it is.
    last_traces = (max(int(rows[span].max()) for rows in first.rows.values()) for span in first.gathers)
    spans = dict(zip(last_traces, second.gathers, strict=True))
    return lambda gather: second.read(spans[max(int(traces.origin.max()) for traces in gather.components.values())])
