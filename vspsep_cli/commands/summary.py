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
    for file in summary["files"]:
        _print_table(file["name"], ("Fact", "Value", "From"), list(_file_rows(file)))
        _print_table("Header fields in use", ("Byte", "Name", "Range", "First traces"), list(_field_rows(file)))
        if file["text"]:
            click.echo("\n".join(["Text header", *file["text"], ""]))


def _survey_rows(summary: dict[str, Any]) -> Iterator[Row]:
    first = summary["files"][0]
    yield "Traces", str(summary["trace_count"]), "the file's size"
    yield "Samples", str(summary["samples_per_trace"]), first["sample_count_from"]
    yield "Interval", f"{summary['sample_interval_us'] / 1e3:g} ms", first["sample_interval_from"]
    yield "First sample", _span(summary["start_time"], " s"), "byte 109, or `format.start`"
    yield "Amplitude", f"largest {summary['max_abs']:.4g}, mean {summary['mean_abs']:.4g}", ""
    which = ", ".join(map(str, summary.get("first_dead_traces", ())))
    yield "Dead traces", f"{summary['dead_traces']}" + (f" (numbers {which})" if which else ""), ""
    if summary["non_finite_traces"]:
        yield "With NaN or infinity", str(summary["non_finite_traces"]), ""
    if "problem" in summary:
        yield "Not understood", summary["problem"], ""
        return
    origins = summary["origins"]
    yield "Components", ", ".join(f"{name} ({n})" for name, n in summary["components"].items()), origins["component"]
    yield "Auxiliary traces", str(summary["auxiliary_traces"]), ""
    yield "Gathers", f"{summary['gather_count']} of {_span(summary['stations_in_gather'])} stations", origins["gathers"]
    yield "Levels", f"{summary['level_count']}, spaced {_span(summary['level_spacing'], ' m')}", ""
    yield "Datum", origins["datum"], ""
    for key in ("record", "depth", "offset", "source_depth", "source_x", "source_y", "receiver_x", "receiver_y"):
        yield (
            key.replace("_", " ").capitalize(),
            _span(summary[key], "" if key == "record" else " m"),
            origins.get(key, ""),
        )


def _file_rows(file: dict[str, Any]) -> Iterator[Row]:
    text = f", {file['text_encoding']} text" if file["text_encoding"] else ""
    yield "Format", f"{file['format']}, {file['byte_order']}-endian{text}", ""
    yield "Sample format", file["sample_format"], "byte 3225, or `format.sample_format`"
    yield "Lengths", file["units"], "byte 3255, or `format.units`"
    if file["panel_axis"]:
        yield "Panel", f"traces along {file['panel_axis']}", "byte 3599"


def _field_rows(file: dict[str, Any]) -> Iterator[tuple[str, ...]]:
    for field in file["header_fields"]:
        varies = field["range"][0] != field["range"][1]
        yield str(field["byte"]), field["name"], _span(field["range"]), " ".join(map(str, field["first"] * varies))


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
