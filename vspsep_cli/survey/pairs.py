"""Two surveys that hold different parts of the same recordings."""

from vspsep_cli.errors import DataError
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.survey import Survey


class PairedGathers:
    """The lookup that takes a gather of `first` and reads the one in the same place in `second`."""

    def __init__(self, first: Survey, second: Survey) -> None:
        if len(first) != len(second):
            raise DataError(
                f"{first.name} and {second.name} do not match: one has {len(first)} gather(s) and the other "
                f"{len(second)}; give two outputs of one run"
            )
        self._second = second

    def __call__(self, gather: Gather) -> Gather:
        return self._second[gather.number]
