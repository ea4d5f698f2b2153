"""Sorting traces, in whatever order they come, into gathers, levels and stations."""

from collections import defaultdict
from itertools import product
from math import hypot

import numpy as np
from numpy.typing import NDArray

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.recordings.geometry import TraceGeometry
from vspsep_cli.survey.config.geometry import Gathers
from vspsep_cli.survey.config.series import Series, series_values
from vspsep_cli.survey.stations import Stations, level_numbers

_FOLLOWS_TOOL = 0.35  # a walk-above's source strays from the tool by under this share of the tool's sideways travel


def find_gathers(geometry: TraceGeometry, rows: Integers, file: Integers, rule: Gathers) -> tuple[Integers, str]:
    """The gather of each of `rows`, numbered as they first appear, and how they were told apart."""
    places = geometry.places
    by = rule.by
    if by is None:
        has_sources = not np.isnan(places.source_x[rows[0]])
        by = "source" if has_sources else "none" if geometry.offset_follows_depth else "offset"
    within = f"within {rule.tolerance:g} m"
    match by:
        case "source":
            if np.isnan(places.source_x[rows[0]]):
                raise SettingsError("`gathers.by` is source, but the headers give no source positions")
            labels = _clusters(places.source_x[rows], places.source_y[rows], rule.tolerance)
            return labels, f"by source position, {within}"
        case "offset":
            labels = _clusters(geometry.signed_offset[rows], np.zeros(len(rows)), rule.tolerance)
            return labels, f"by offset, {within}" + ("" if rule.by else ", as there are no source positions")
        case "receiver":
            spot = _clusters(np.nan_to_num(places.x[rows]), np.nan_to_num(places.y[rows]), rule.tolerance)
            return by_appearance(groups(spot, level_numbers(places.depth[rows]))), f"by receiver position, {within}"
        case "record":
            return by_appearance(places.record[rows]), "by field record"
        case "file":
            return by_appearance(file), "by file"
    return np.zeros(len(rows), np.int64), "not at all: the whole input is one gather"


def with_walk_above_joined(gather: Integers, stations: Stations) -> Integers | None:
    """Each station's gather, with those as one whose source followed the tool; None if no source did.

    A fixed source that was shot into much of the well, such as the rig's, keeps a gather of its own.
    """
    if not gather.any() or not stations.deviated or not np.isfinite([stations.x, stations.source_x]).all():
        return None
    receivers, sources = stations.x + 1j * stations.y, stations.source_x + 1j * stations.source_y
    counts = np.bincount(gather)

    def centres(points: NDArray) -> NDArray:
        return (np.bincount(gather, points.real) + 1j * np.bincount(gather, points.imag)) / counts

    tool = centres(receivers)
    tool_lengths = np.sqrt(np.bincount(gather, np.abs(receivers - tool[gather]) ** 2) / counts)
    settings = np.flatnonzero(tool_lengths < 0.7 * np.std(receivers))  # half the levels give 0.5, and all give 1
    if len(settings) < 2 or np.std((centres(sources) - tool)[settings]) >= _FOLLOWS_TOOL * np.std(tool[settings]):
        return None
    return by_appearance(np.where(np.isin(gather, settings), settings[0], gather))


def groups(*keys: NDArray) -> Integers:
    """A number for each combination of the keys, rising with the first key, then the second, and so on."""
    order = np.lexsort(keys[::-1])
    changes = np.any([key[order[1:]] != key[order[:-1]] for key in keys], axis=0)
    numbers = np.zeros(len(order), np.int64)
    numbers[order[1:]] = np.cumsum(changes)
    return numbers


def repeat_numbers(*keys: NDArray) -> Integers:
    """How many earlier entries share each entry's keys."""
    group = groups(*keys)
    sizes = np.bincount(group)
    repeats = np.empty(len(group), np.int64)
    repeats[np.argsort(group, kind="stable")] = np.arange(len(group)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return repeats


def by_appearance(labels: NDArray) -> Integers:
    _, first, index = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[index]


def configured_depths(
    series: Series, header_depth: Floats, gather: Integers, component: Integers, *, on_fibre: bool
) -> Floats:
    """The config's depths, dealt to the file's levels in order.

    Wrong depths in the headers still tell which traces share a level. Without them, the nth trace of each component
    in a gather is its nth level.
    """
    by_header = by_appearance(level_numbers(header_depth))
    by_order = repeat_numbers(gather, component)
    in_every_component = groups(by_header, component).max() + 1 == (by_header.max() + 1) * len(np.unique(component))
    numberings = [by_header, by_order] if by_header.any() and in_every_component else [by_order]
    for level in numberings:
        count = int(level.max()) + 1
        depths = series_values(series, "geometry.depths", count)
        if depths.min() < 0 and not on_fibre:
            raise SettingsError(f"`geometry.depths` reaches the negative depth {depths.min():g} m")
        if len(depths) != count:
            depths = np.array(list(dict.fromkeys(depths)))  # once stacked, the repeats are gone
        if len(depths) == count:
            return depths[level]
    raise SettingsError(
        f"`geometry.depths` lists {len(series_values(series, 'geometry.depths', count))} depths, but a gather has "
        f"{count} levels; correct the list, or how gathers are told apart (`gathers.by`)"
    )


def _clusters(x: Floats, y: Floats, tolerance: float) -> Integers:
    """Each point joins the nearest cluster whose centre is within `tolerance`. Sorting first makes order irrelevant."""
    point = groups(x, y)
    _, first = np.unique(point, return_index=True)
    centres: list[tuple[float, float, int]] = []
    cells: defaultdict[tuple[float, float], list[int]] = defaultdict(list)
    labels = []
    for east, north in zip(x[first].tolist(), y[first].tolist(), strict=True):
        column, row = east // (2 * tolerance), north // (2 * tolerance)
        nearby = [n for across, up in product((-1, 0, 1), repeat=2) for n in cells.get((column + across, row + up), ())]
        gaps = [(hypot(east - centres[number][0], north - centres[number][1]), number) for number in nearby]
        gap, number = min(gaps, default=(tolerance, 0))
        if gap >= tolerance * (1 - 1e-6):
            number = len(centres)
            centres.append((east, north, 0))
            cells[column, row].append(number)
        mean_east, mean_north, count = centres[number]
        count += 1
        centres[number] = (mean_east + (east - mean_east) / count, mean_north + (north - mean_north) / count, count)
        labels.append(number)
    return by_appearance(np.array(labels)[point])
