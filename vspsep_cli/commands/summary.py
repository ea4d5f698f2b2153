"""What `vspsep info` prints."""

import json
import sys
from collections.abc import Iterator
from typing import Any

import click

from vspsep_cli.errors import printable

Row = tuple[str, str, str]


def show_summary(summary: dict[str, Any], *, as_json: bool) -> None:
    if as_json:
        click.echo(json.dumps(summary, indent=2))
        return
    _print_table("Survey", ("Fact", "Value", "From"), list(_survey_rows(summary)))
    for title, rows in (("Well", _well_rows), ("Fibre", _fibre_rows)):
        if summary.get(title.lower()):
            _print_table(title, ("Fact", "Value", "From"), list(rows(summary)))
    if summary["history"]:
        steps = [(str(number), step) for number, step in enumerate(summary["history"], 1)]
        _print_table("History", ("Step", "Command"), steps)
    for file in summary["files"]:
        _print_table(file["name"], ("Fact", "Value", "From"), list(_file_rows(file)))
        _print_table("Header fields in use", ("Byte", "Name", "Range", "First traces"), list(_field_rows(file)))
        if file["text"]:
            click.echo("\n".join(["Text header", *file["text"], ""]))


def _survey_rows(summary: dict[str, Any]) -> Iterator[Row]:
    first = summary["files"][0]
    yield "Traces", str(summary["trace_count"]), "the file's size"
    yield "Samples", str(summary["samples_per_trace"]), first["sample_count_from"]
    if "image" in summary:
        yield from _image_rows(summary["image"])
    else:
        yield "Interval", f"{summary['sample_interval_us'] / 1e3:g} ms", first["sample_interval_from"]
        yield "First sample", _span(summary["start_time"], " s"), "byte 109, or `format.start`"
    yield "Amplitude", f"largest {summary['max_abs']:.4g}, mean {summary['mean_abs']:.4g}", ""
    which = ", ".join(map(str, summary.get("first_dead_traces", ())))
    yield "Dead traces", f"{summary['dead_traces']}" + (f" (numbers {which})" if which else ""), ""
    if summary["non_finite_traces"]:
        yield "With NaN or infinity", str(summary["non_finite_traces"]), ""
    if "problem" in summary:
        yield "Not understood", summary["problem"], ""
    elif "image" not in summary:
        yield from _geometry_rows(summary)


def _image_rows(image: dict[str, Any]) -> Iterator[Row]:
    yield "Image", f"{image['content']}, P to {image['mode'].upper()}, towards {image['azimuth']:g}°", ""
    for key, unit in (("distance", " m"), ("crossline", " m"), ("depth", " m"), ("two_way_time", " s")):
        if key in image:
            yield key.replace("_", " ").capitalize(), _span(image[key], unit), ""


def _geometry_rows(summary: dict[str, Any]) -> Iterator[Row]:
    provenance = summary["origins"]
    yield "Components", ", ".join(f"{name} ({n})" for name, n in summary["components"].items()), provenance["component"]
    yield "Auxiliary traces", str(summary["auxiliary_traces"]), ""
    yield (
        "Gathers",
        f"{summary['gather_count']} of {_span(summary['stations_in_gather'])} stations",
        provenance["gathers"],
    )
    yield "Levels", f"{summary['level_count']}, spaced {_span(summary['level_spacing'], ' m')}", ""
    for key in ("record", "depth", "offset", "source_depth", "source_x", "source_y", "receiver_x", "receiver_y"):
        yield (
            key.replace("_", " ").capitalize(),
            _span(summary[key], "" if key == "record" else " m"),
            provenance.get(key, ""),
        )


def _well_rows(summary: dict[str, Any]) -> Iterator[Row]:
    well, provenance = summary["well"], summary["origins"]
    leans = well["azimuth"] is not None
    path = f"{_span(well['inclination'], '°')} from vertical, towards {_span(well['azimuth'], '°')}"
    yield "Path at the levels", path if leans else "vertical", provenance.get("path", "nothing says otherwise")
    yield "Measured depth", _span(summary["measured_depth"], " m"), ""
    if well["head"]:
        yield "Well head", "x {:.10g} m, y {:.10g} m".format(*well["head"]), ""
    if trajectory := well["trajectory"]:
        stations = f"{trajectory['station_count']} stations to {trajectory['length']:.10g} m"
        yield (
            "Trajectory",
            f"{stations}, doglegs up to {trajectory['sharpest_dogleg']:.2g}° per 30 m",
            trajectory["name"],
        )
        yield "Bottom", "{east:.1f} m east, {north:.1f} m north, {depth:.1f} m down".format(**trajectory["bottom"]), ""
    elevations = well["datums"]
    yield "Datum", _metres(elevations["datum"]), provenance["datum"]
    for key in ("rig_floor", "seismic_datum"):
        if elevations[key] not in (None, elevations["datum"]):
            yield key.replace("_", " ").capitalize(), _metres(elevations[key]), "the config"


def _fibre_rows(summary: dict[str, Any]) -> Iterator[Row]:
    fibre = summary["fibre"]
    yield "Quantity", fibre["quantity"], summary["origins"]["component"]
    gauge_from = fibre["gauge_length_from"] if fibre["gauge_length"] else "set `fibre.gauge_length`"
    yield "Gauge length", _metres(fibre["gauge_length"]), gauge_from
    yield "Channels above ground", str(fibre["channels_above_ground"]), ""
    for key, title in (("well_head", "Distance at the well head"), ("turnaround", "Distance at the turnaround")):
        if fibre[key] is not None:
            yield title, _metres(fibre[key]), "the config"
    if fibre["slack"] is not None:
        yield "Slack", f"{100 * fibre['slack']:.3g}%", "the config"
    if fibre["known_points"]:
        yield "Known points", str(fibre["known_points"]), "the config"


def _file_rows(file: dict[str, Any]) -> Iterator[Row]:
    text = f", {file['text_encoding']} text" if file["text_encoding"] else ""
    yield "Format", f"{file['format']}, {file['byte_order']}-endian{text}", ""
    yield "Sample format", file["sample_format"], "byte 3225, or `format.sample_format`"
    yield "Lengths", file["units"], "byte 3255, or `format.units`"
    if file["applied_bytes"]:
        yield "Gains", "applied to the samples", ", ".join(f"byte {byte}" for byte in file["applied_bytes"])
    if file["bytes_after_traces"]:
        after = (
            f"{file['trailers']} trailer(s)" if file["trailers"] else f"{file['bytes_after_traces']} bytes of padding"
        )
        yield "After the traces", after, "the file's size"
    if file["panel_axis"]:
        yield "Panel", f"traces along {file['panel_axis']}", "byte 3599"


def _field_rows(file: dict[str, Any]) -> Iterator[tuple[str, ...]]:
    for field in file["header_fields"]:
        varies = field["range"][0] != field["range"][1]
        yield str(field["byte"]), field["name"], _span(field["range"]), " ".join(map(str, field["first"] * varies))


def _metres(value: float | None) -> str:
    return "unknown" if value is None else f"{value:.10g} m"


def _span(span: list[float] | None, unit: str = "") -> str:
    return " to ".join(dict.fromkeys(f"{value:.10g}" for value in span)) + unit if span else "unknown"


def _print_table(title: str, columns: tuple[str, ...], rows: list[Any]) -> None:
    from rich.console import Console
    from rich.table import Column, Table

    console = Console(width=None if sys.stdout.isatty() else 140, markup=False, highlight=False, emoji=False)
    table = Table(*(Column(name, overflow="fold") for name in columns), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(printable, row))
    console.print(printable(title), style="bold", soft_wrap=True)
    console.print(table, "")
