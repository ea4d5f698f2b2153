"""The depths of receivers and sources, and the datum that they are below."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.formats.recordings.header_numbers import HeaderNumbers
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import Placing
from vspsep_cli.survey.datums import Datums

DEEPEST_RECEIVER = 20_000.0  # m
_AT_DATUM = 1e-6  # m, the error of a subtraction
_FOLLOWS_TOOL = 0.5  # a datum that ranges over this share of the receivers' range is a depth itself


def find_datum(headers: HeaderNumbers, offset: Floats) -> Floats | None:
    """The elevation that each trace's depths are measured from."""
    stated, configured = headers.height(None, trace.DATUM), headers.config.geometry.datum
    if configured is not None and not headers.standard:
        headers.provenance["datum"] = f"{configured:g} m, from the config"
        return np.full(len(offset), configured)
    if headers.given(stated) and not _datum_is_depth(headers):
        first = stated[headers.seismic & (stated != 0)][0]
        headers.provenance["datum"] = f"{first:g} m, from byte 53"
        return np.where(stated == 0, first, stated)
    surface = headers.height(None, trace.SOURCE_ELEVATION)[headers.seismic]
    offset = offset[headers.seismic]
    if not headers.standard and (nearest := float(np.median(surface[offset == offset.min()]))):
        headers.provenance["datum"] = f"{nearest:g} m, from byte 45 of the shot nearest the well"
        return np.full(len(stated), nearest)
    headers.provenance["datum"] = "none given"
    return None


def receiver_depths(headers: HeaderNumbers, datum: Floats | None, *, on_fibre: bool) -> Floats:
    """NaN if the field is unused. Only a fibre's may be negative, and they may yet be distances along it."""
    values = headers.height("depth", trace.ELEVATION)
    field = headers.provenance["depth"]
    if not headers.given(values) and Placing.FIBRE not in headers.written:
        headers.provenance["depth"] = f"missing: {field} is 0 on every trace"
        return np.full(len(values), np.nan)
    depth = (0.0 if datum is None else datum) - values
    if _are_depths(headers, values, None if datum is None else depth, on_fibre=on_fibre):
        depth = values
    else:
        headers.provenance["depth"] = f"the datum minus the elevation in {field}"
    return depth + 0.0  # no negative zero


def written_measured_depths(headers: HeaderNumbers, depth: Floats) -> Floats | None:
    """Those that vspsep wrote beside the vertical ones, if they differ."""
    if Placing.MEASURED not in headers.written:
        return None
    measured = headers.inputs.column(trace.MEASURED_DEPTH) * trace.MILLIMETRE
    return measured if (np.abs(measured - depth)[headers.seismic] > 2 * trace.MILLIMETRE).any() else None


def channel_depths(headers: HeaderNumbers, depth: Floats, datum: float | None) -> tuple[Floats, Floats | None]:
    """A fibre's distances, and the measured depths that the config makes of them if it says how."""
    fibre, well_head, distance = headers.config.fibre, 0.0, depth
    if Placing.FIBRE in headers.written:
        distance = headers.inputs.column(trace.FIBRE_DISTANCE) * trace.MILLIMETRE
        measured = written_measured_depths(headers, depth)
        along = depth if measured is None else measured - Datums.of(headers.config.geometry, datum).rig_height
        first = np.argmin(np.where(headers.seismic, distance, np.inf))
        well_head = distance[first] - along[first] * (1 + (fibre.slack or 0.0))
    elif headers.standard:
        return distance, None
    if not fibre.places_channels:
        return distance, None
    field = f"byte {trace.FIBRE_DISTANCE}" if headers.standard else headers.provenance["depth"]
    headers.provenance["depth"] = f"`fibre` in the config, from the distances given by {field}"
    return distance, fibre.measured_depths(distance, well_head)


def source_depths(headers: HeaderNumbers, datum: Floats | None) -> Floats:
    """Byte 49 is below the surface at the source, which byte 45 relates to the datum."""
    below_surface, configured = headers.height("source_depth", trace.SOURCE_DEPTH), headers.config.geometry.source_depth
    if configured is not None:
        headers.provenance["source_depth"] = "the config"
        return np.full(len(below_surface), configured)
    surface = headers.height(None, trace.SOURCE_ELEVATION)
    if not (headers.given(surface) or (headers.standard and datum is not None)):
        return below_surface
    headers.provenance["source_depth"] += ", below the surface in byte 45"
    return below_surface - surface + (0.0 if datum is None else datum)


def _datum_is_depth(headers: HeaderNumbers) -> bool:
    """Some contractors put the measured depth in one of bytes 41 and 53, and the vertical depth in the other."""
    rows, column = headers.seismic, headers.inputs.column
    scalars = column(trace.ELEVATION_SCALAR)[rows]
    elevation, datum = (trace.scaled(column(byte)[rows], scalars) for byte in (trace.ELEVATION, trace.DATUM))
    if (
        min(elevation.min(), datum.min()) < 0
        or not np.ptp(elevation)
        or np.ptp(datum) < _FOLLOWS_TOOL * np.ptp(elevation)
    ):
        return False
    return np.corrcoef(elevation, datum)[0, 1] > 0.9


def _are_depths(headers: HeaderNumbers, values: Floats, below_datum: Floats | None, *, on_fibre: bool) -> bool:
    """Whether the field holds depths, and not the elevations that the standard has in byte 41."""
    values, field = values[headers.seismic], headers.named.depth
    # Most of a fibre's length is in the well, whichever sign that has.
    positive = values.max() > -values.min() if on_fibre else values.min() >= 0
    if headers.standard or not positive:
        return False
    if below_datum is None or (field and field.byte != trace.ELEVATION):
        return True
    return field is not None and below_datum[headers.seismic].min() < -_AT_DATUM


def require_possible(headers: HeaderNumbers, depth: Floats, *, on_fibre: bool) -> None:
    """A fibre may start far from the well, but cannot lie wholly above the ground."""
    if headers.config.geometry.depths is not None or headers.standard:
        return
    reading = headers.provenance["depth"]
    values, kept = headers.height("depth", trace.ELEVATION), depth[headers.seismic]
    headers.provenance["depth"] = reading
    if _datum_is_depth(headers) and not headers.named.depth and headers.config.geometry.datum is None:
        raise DataError(
            f"{headers.inputs.name}: bytes 41 and 53 both change from level to level, so they look like two depths and "
            f"not an elevation and its datum; choose one in the config: {_depth_line(41)} or {_depth_line(53)}"
        )
    mostly_above = np.median(kept) < 0 and values[headers.seismic].min() >= 0
    negative = (depth < -_AT_DATUM) & (not on_fibre or mostly_above or kept.max() <= 0)
    too_deep = (depth > DEEPEST_RECEIVER) & (not on_fibre or not headers.config.fibre.places_channels)
    if (impossible := headers.seismic & (negative | too_deep)).any():
        row = int(np.argmax(impossible))
        raise DataError(
            f"{headers.inputs.locate(row)} has the {'negative' if depth[row] < 0 else 'impossible'} depth "
            f"{depth[row]:g} m, as {reading} (datum: {headers.provenance['datum']}); "
            f"{_remedy(headers, values[headers.seismic], depth[row] < 0)}, or list the levels as `geometry.depths`"
        )


def _remedy(headers: HeaderNumbers, values: Floats, negative: bool) -> str:
    field = headers.named.depth
    byte = field.byte if field else trace.ELEVATION
    if not negative:
        step = float(headers.step("depth", trace.ELEVATION_SCALAR)[headers.seismic].max()) or 1.0
        scale = step / 10 ** np.ceil(np.log10(np.abs(values).max() / DEEPEST_RECEIVER + 1))
        return f"if its scalar is wrong, put a line such as {_depth_line(byte, f', scale: {scale:g}')} in the config"
    if values.min() >= 0:
        return (
            f"if byte {byte} holds depths, put {_depth_line(byte)} in the config; if it holds elevations, "
            "set `geometry.datum` to the well head's"
        )
    return (
        "set `geometry.datum` to the well head's elevation, which is at least that in "
        f"`geometry: {{datum: {np.ceil(values.max()):g}}}`"
    )


def _depth_line(byte: int, more: str = "") -> str:
    return f"`headers: {{depth: {{byte: {byte}{more}}}}}`"
