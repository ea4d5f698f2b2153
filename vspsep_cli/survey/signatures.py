"""Measured source signatures."""

from collections.abc import Collection
from dataclasses import dataclass

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.errors import DataError
from vspsep_cli.survey.components import Component


@dataclass(frozen=True)
class Signatures:
    """One row for each of `records`, which rise.

    fired: false for a misfire.
    fresh: false for a shot that began in an earlier block of stations, so that each can be reported once.
    """

    records: Integers
    samples: Floats
    interval: float
    start: float
    fired: Mask
    fresh: Mask


def monitor_component(components: Collection[Component]) -> Component:
    """The hydrophone, or a lone component: a file of monitor traces seldom says what it holds."""
    if len(components) == 1:
        return next(iter(components))
    if Component.HYDROPHONE not in components:
        raise DataError(
            f"no hydrophone among {', '.join(components)}; give the monitor's traces in a file of their own"
        )
    return Component.HYDROPHONE
