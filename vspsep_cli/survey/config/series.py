"""Numbers in a config, listed or evenly spaced."""

from typing import Annotated

import msgspec
import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import SettingsError

LONGEST_SERIES = 1_000_000  # numbers; any more is a slip of the finger


class Steps(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    first: float
    step: float
    count: Annotated[int, msgspec.Meta(ge=1, le=LONGEST_SERIES)] | None = None


Series = Annotated[list[float], msgspec.Meta(min_length=1)] | Steps


def series_values(series: Series, key: str, count: int | None = None) -> Floats:
    """The numbers of the config's `key`. `count` serves where evenly spaced ones give no count of their own."""
    if not isinstance(series, Steps):
        return np.array(series, dtype=float)
    count = series.count or count
    if count is None:
        raise SettingsError(f"`{key}` needs a `count` beside `first` and `step`")
    return series.first + series.step * np.arange(count)
