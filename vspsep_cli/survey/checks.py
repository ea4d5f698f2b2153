"""What methods ask of a gather before they start, so that each refusal is worded once."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from vspsep_cli.core.arrays import Mask
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.errors import DataError, DeadGatherError, TooFewLevelsError
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.depth_axis import looks_reversed
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import ZERO_OFFSET

HORIZONTAL = 80.0  # degrees from vertical, past which a level is hardly deeper than its neighbour


class Wells(Enum):
    """The wells in which a method is right."""

    VERTICAL = "vertical"
    DESCENDING = "deviated, as long as each level is deeper than the last"
    ANY = "horizontal stretches too"


@dataclass(frozen=True)
class DeviatedWell(Diagnostic):
    """`inclination` is the steepest, in degrees, and 0 if the receivers follow no path."""

    inclination: float

    @property
    def warning(self) -> str:
        return (
            "the receivers' positions say that the well is deviated, and this method assumes that it is vertical; "
            "`vspsep separate` uses the true positions"
        )


@dataclass(frozen=True)
class ReversedDepthAxis(Diagnostic):
    @property
    def warning(self) -> str:
        return (
            "first breaks get earlier with depth, so the depth axis may be reversed, which swaps up and down; "
            "check `vspsep info`, and set `geometry.datum` or `geometry.depths`"
        )


@dataclass(frozen=True)
class DeadComponent(Diagnostic):
    """How many stations were lost, and the record and measured depth of the first."""

    stations: int
    record: int
    depth: float

    @property
    def warning(self) -> str:
        where = f"record {self.record}" + (f", depth {self.depth:g} m" if np.isfinite(self.depth) else "")
        return f"a dead component kills {self.stations} station(s), which come out as zeros; the first is at {where}"


@dataclass(frozen=True)
class ChannelsAboveGround(Diagnostic):
    channels: int


def require_components(gather: Gather, *names: Component) -> None:
    missing = [name for name in names if name not in gather]
    if not missing:
        return
    unrotated = Component.R in missing and Component.H1 in gather and Component.H2 in gather
    advice = (
        "run `vspsep rotate` first, to turn h1 and h2 into r and t"
        if unrotated
        else f"label each input ({missing[0]}=FILE) or set `headers.component` in the config"
    )
    raise DataError(f"no {' or '.join(missing)} component, only {', '.join(gather.components)}; {advice}")


def combined(gather: Gather, *names: Component) -> Gather:
    """These components alone, each live only at the stations where all of them are."""
    require_components(gather, *names)
    some = np.any([gather[name].live for name in names], axis=0)
    live = some & np.all([gather[name].live | _truly_zero(gather, name) for name in names], axis=0)
    if (lost := some & ~live).any():
        first = gather.stations[lost]
        note(DeadComponent(int(lost.sum()), int(first.record[0]), float(first.measured_depth[0])))
    return gather.with_components({name: gather[name].with_live(live) for name in names})


def require_depths(gather: Gather) -> None:
    if np.isnan(gather.depths).any():
        raise DataError(
            "no receiver depths: byte 41 is 0 on every trace; "
            "set `headers.depth` to the byte that holds them, or list them in `geometry.depths`"
        )


def require_array(gather: Gather, levels: int, handles: Wells = Wells.VERTICAL) -> None:
    """An array with this many live levels, in a well that the method `handles`. Warns of a reversed depth axis."""
    require_depths(gather)
    live = gather.live
    if not live.any():
        raise DeadGatherError("every trace is dead")
    if (found := len(np.unique(gather.stations.level[live]))) < levels:
        raise TooFewLevelsError(f"too few levels: {found} live, and this method needs {levels}")
    require_well(gather, handles)
    if looks_reversed(gather):
        note(ReversedDepthAxis())


def require_well(gather: Gather, handles: Wells) -> None:
    """Refuses a horizontal stretch, and warns of a deviated well, unless the method `handles` them."""
    if handles is Wells.ANY or not gather.live.any():
        return
    stations = gather.stations[gather.live]
    if (flat := stations.inclination > HORIZONTAL).any():
        raise DataError(
            f"the well is within {90 - HORIZONTAL:g}° of horizontal from measured depth "
            f"{stations.measured_depth[flat].min():g} m, where moveout cannot tell upgoing waves from downgoing; keep "
            "the levels above with `vspsep edit`, or give `vspsep separate` the z and r components and `velocities`"
        )
    if handles is Wells.VERTICAL and stations.deviated:
        note(DeviatedWell(float(stations.inclination.max())))


def below_ground(gather: Gather) -> Gather:
    """With a fibre's channels above the well head dead, so that they join no fit and come out as zeros."""
    above = gather.stations.measured_depth < 0
    if not above.any():
        return gather
    note(ChannelsAboveGround(int(above.sum())))
    return gather.map(lambda traces: replace(traces.with_live(traces.live & ~above), silent=traces.silent & ~above))


def _truly_zero(gather: Gather, name: Component) -> Mask:
    """Symmetry silences a component all along the axis; one silent level among live ones is a fault."""
    on_axis = gather.stations.offset < ZERO_OFFSET
    return gather[name].silent & on_axis & (not gather[name].live[on_axis].any())
