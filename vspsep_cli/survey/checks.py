"""What methods ask of a gather before they start, so that each refusal is worded once."""

import numpy as np

from vspsep_cli.core.arrays import Mask
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, DeadGatherError, TooFewLevelsError
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

ZERO_OFFSET = 1.0  # m
_VERTICAL = 0.05  # horizontal over vertical extent, about 3°
_LEVELS_SAMPLED = 12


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
        where = f"record {first.record[0]}" + (f", depth {first.depth[0]:g} m" if np.isfinite(first.depth[0]) else "")
        warn(f"a dead component kills {lost.sum()} station(s), which come out as zeros; the first is at {where}")
    return gather.with_components({name: gather[name].with_live(live) for name in names})


def require_depths(gather: Gather) -> None:
    if np.isnan(gather.depths).any():
        raise DataError(
            "no receiver depths: byte 41 is 0 on every trace; "
            "set `headers.depth` to the byte that holds them, or list them in `geometry.depths`"
        )


def require_array(gather: Gather, levels: int) -> None:
    """A vertical array with this many live levels. Warns of a deviated well and of a reversed depth axis."""
    require_depths(gather)
    live = gather.live
    if not live.any():
        raise DeadGatherError("every trace is dead")
    if (found := len(np.unique(gather.depths[live]))) < levels:
        raise TooFewLevelsError(f"too few levels: {found} live, and this method needs {levels}")
    warn_if_deviated(gather)
    _warn_if_reversed(gather.select(_spread_out(live)))


def warn_if_deviated(gather: Gather) -> None:
    stations = gather.stations
    if np.hypot(np.ptp(stations.x), np.ptp(stations.y)) > max(_VERTICAL * np.ptp(stations.depth), 2.0):
        warn("the receiver coordinates say that the well is deviated, and this method assumes that it is vertical")


def _truly_zero(gather: Gather, name: Component) -> Mask:
    """Symmetry silences a component all along the axis; one silent level among live ones is a fault."""
    on_axis = gather.stations.offset < ZERO_OFFSET
    return gather[name].silent & on_axis & (not gather[name].live[on_axis].any())


def _spread_out(live: Mask) -> np.ndarray:
    indices = np.flatnonzero(live)
    return indices[:: max(1, len(indices) // _LEVELS_SAMPLED)]


def _warn_if_reversed(gather: Gather) -> None:
    depths = gather.depths
    below_source = depths.min() - np.nan_to_num(gather.stations.source_depth).max()
    if len(depths) < 4 or gather.stations.offset.max() > 0.5 * max(below_source, np.ptp(depths)) or below_source < 0:
        return
    size = np.max([np.abs(traces.samples) for traces in gather.components.values()], axis=0)
    breaks = np.argmax(size >= 0.5 * size.max(axis=1, keepdims=True), axis=1)
    if np.mean(np.diff(breaks)[np.diff(depths) > 0] < 0) > 0.75:
        warn(
            "first breaks get earlier with depth, so the depth axis may be reversed, which swaps up and down; "
            "check `vspsep info`, and set `geometry.datum` or `geometry.depths`"
        )
