"""Each trace's offset, with the offset field held against the positions and against the other traces."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.diagnostics import warn
from vspsep_cli.formats.recordings.header_numbers import HeaderNumbers
from vspsep_cli.survey.stations import level_numbers

FARTHEST_SOURCE = 50_000.0  # m
ROUNDING = 1.5  # m; byte 37 holds whole numbers
_NOMINAL = 10.0, 0.05  # m, and a share of the offset, by which a planned offset may miss the surveyed one
_WILD = 20.0, 2.0  # m, and the factor by which a stray offset differs from its shot's as well


@dataclass(frozen=True)
class Distances:
    """From source to receiver by their coordinates, which are rounded to a `step` (m), and the receivers' `range`."""

    metres: Floats
    step: Floats
    range: float


def follows_depth(offset: Floats, depth: Floats) -> bool:
    """Whether the offset field holds the depth or the slant distance, as many contractors have it."""
    if np.isnan(depth).any() or np.ptp(offset) == 0 or np.ptp(depth) == 0:
        return False
    order = np.lexsort((offset, depth))
    down, along = np.diff(depth[order]), np.diff(offset[order])
    if (along[down == 0] > ROUNDING).any() or (along < -ROUNDING).any():
        return False
    return bool((along <= down + ROUNDING).all() or np.mean(along[down > 0] > 0) > 0.75)


def horizontal_part(stated: Floats, depth: Floats, height: Floats, seismic: Mask) -> Floats:
    """Of an offset field that follows depth. `height` is the source's, above the receiver."""
    is_slant = (stated - height)[seismic].min() > -ROUNDING
    if np.abs(stated - depth)[seismic].max() <= ROUNDING:
        return np.zeros(len(stated))
    if not is_slant:
        return stated
    return np.full(len(stated), np.sqrt(max(np.median((stated**2 - height**2)[seismic]), 0)))


def best_of_both(headers: HeaderNumbers, stated: Floats, distances: Distances, height: Floats) -> Floats:
    """The coordinates' distances, unless the offset field agrees with them and is more precise. Warns if they differ.

    The field may be to the well head or along the slant, and 0 where it was left out.
    """
    seismic, distance = headers.seismic, distances.metres
    stated_step = headers.step("offset") * headers.inputs.unit
    rounding = stated_step + np.sqrt(2) * distances.step
    allowed = rounding + distances.range + _NOMINAL[0] + _NOMINAL[1] * distance
    slant = np.hypot(distance, np.nan_to_num(height))
    differs = seismic & (stated > 0) & (np.abs(stated - distance) > allowed) & (np.abs(stated - slant) > allowed)
    if differs.any():
        row = int(np.argmax(differs))
        _caution(
            headers,
            f"the coordinates give an offset of {distance[row]:g} m, but the offset field {stated[row]:g} m, on "
            f"{headers.inputs.locate(row)} ({differs.sum()} of {seismic.sum()} traces differ); the coordinates are "
            "used, so check them and their scalar with `vspsep info`",
        )
    coarse = (distances.step > 2 * stated_step + ROUNDING)[seismic].all()
    if not (coarse and headers.given(stated) and (np.abs(stated - distance) <= rounding)[seismic].all()):
        headers.provenance["offset"] = "the coordinates"
        return distance
    step = distances.step[seismic].max()
    headers.provenance["offset"] += f", as the coordinates are rounded to {step:.3g} m"
    pairs = np.unique([distance[seismic], stated[seismic]], axis=1)
    merged = (np.diff(pairs[0]) == 0) & (np.diff(pairs[1]) > headers.config.gathers.tolerance)
    if merged.any() and headers.config.gathers.by is None:
        warn(
            f"{headers.inputs.name}: the coordinates are rounded to {step:.3g} m, so shots at different offsets share "
            "a position; to keep them apart, put `gathers: {by: offset}` in the config"
        )
    return stated


def warn_of_strays(headers: HeaderNumbers, offset: Floats, depth: Floats, record: Integers) -> None:
    """Offsets that no survey would have beside the others, as when a scalar has gone to the wrong field."""
    rows = np.flatnonzero(headers.seismic)
    offset, level, record = offset[rows], level_numbers(depth[rows]), record[rows]
    usual = float(np.median(offset))
    wild = offset > max(FARTHEST_SOURCE, 100 * usual)
    main = np.abs(offset - usual) <= headers.config.gathers.tolerance
    if main.mean() > 0.5:
        # A few levels that the main shot lacks, in its midst or in its records, are that shot's with a wrong offset.
        near, far = np.minimum(offset, usual), np.maximum(offset, usual)
        amid = ((level > level[main].min()) & (level < level[main].max())) | np.isin(record, record[main])
        wild |= (far > _WILD[0] + _WILD[1] * near) & amid & ~np.isin(level, level[main])
    if wild.any():
        first = int(np.argmax(wild))
        _caution(
            headers,
            f"{headers.inputs.locate(rows[first])} has an offset of {offset[first]:.0f} m among others of about "
            f"{usual:.0f} m, and {wild.sum()} trace(s) are as far out; they are not in the others' gather. If the "
            f"headers are wrong, put `geometry: {{offset: {usual:.0f}}}` and `gathers: {{by: none}}` in the config",
        )


def _caution(headers: HeaderNumbers, message: str) -> None:
    if not headers.standard:
        warn(message)
