"""Sections and velocity tables side by side, as the bytes of a picture."""

import io
import logging
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vspsep_cli.errors import printable
from vspsep_cli.plotting.sections import DEPTH, Section
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.products import Table

# Without a home folder, matplotlib talks about its caches as it is imported, and cron would mail that.
logging.getLogger("matplotlib").setLevel(logging.ERROR)

from matplotlib import rc_context  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402
from matplotlib.image import AxesImage  # noqa: E402

_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.formatter.limits": (-3, 5),
}
_FRAME = (3.6, 4.4)  # inches
_DOTS_PER_INCH = 110
_RASTER = 1200  # columns that the positions are drawn on
_MOST_WIGGLES = 120
_FEWEST_IMAGE_TRACES = 8
_SPECTRUM_RANGE = 60  # dB
_VELOCITY_CURVES = {"vp": "vp", "vs": "vs", "average_velocity": "average", "rms_velocity": "rms"}


@dataclass(frozen=True)
class Log:
    title: str
    table: Table


Column = Sequence[Section] | Log


def draw(columns: Sequence[Column], file_format: str, *, wiggle: bool, clip: float, one_scale: bool) -> bytes:
    """A column for each input and a row for each component; a lone input's components go side by side."""
    grid: list[Sequence[Section | Log]] = [[column] if isinstance(column, Log) else column for column in columns]
    if len(grid) == 1:
        grid = [[frame] for frame in grid[0]]
    rows = max(map(len, grid))
    sections = [frame for column in grid for frame in column if isinstance(frame, Section)]
    with rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        size = (_FRAME[0] * len(grid) + 1.2, _FRAME[1] * (rows + 1) / 2 + (rows - 1))
        figure = Figure(figsize=size, layout="constrained")
        for across, column in enumerate(grid):
            for down, frame in enumerate(column):
                axes = figure.add_subplot(rows, len(grid), down * len(grid) + across + 1)
                if isinstance(frame, Log):
                    _draw_log(axes, frame)
                    continue
                peers = [other for other in sections if _same_units(frame, other)] if one_scale else [frame]
                image = _draw_section(axes, frame, _limit(peers, clip), wiggle=wiggle)
                if frame.is_spectrum:
                    axes.set_ylim(0, max(other.times[-1] for other in sections if other.is_spectrum))
                following = [each for later in grid[across + 1 :] for each in later[down : down + 1]]
                if image and not any(each is peer and _is_image(peer, wiggle) for each in following for peer in peers):
                    figure.colorbar(image, label="dB" if frame.is_spectrum else "Amplitude", shrink=0.6, aspect=30)
        picture = io.BytesIO()
        figure.savefig(picture, format=file_format, dpi=_DOTS_PER_INCH)
    return picture.getvalue()


def _is_image(section: Section, wiggle: bool) -> bool:
    return section.is_spectrum or not (wiggle or len(section.positions) < _FEWEST_IMAGE_TRACES)


def _same_units(one: Section, other: Section) -> bool:
    both_or_neither_pressure = (one.component == Component.HYDROPHONE) == (other.component == Component.HYDROPHONE)
    return both_or_neither_pressure and one.time_label == other.time_label


def _limit(sections: Sequence[Section], clip: float) -> float:
    """The amplitude at the end of the scale. Spectra and lone traces are not clipped."""
    limits = []
    for section in sections:
        size = np.abs(section.samples[section.samples != 0])
        whole = section.is_spectrum or len(section.positions) < _FEWEST_IMAGE_TRACES
        limits.append(float(np.percentile(size, 100 if whole else clip)) if len(size) else 0.0)
    return max(limits) or 1.0


def _draw_section(axes: Axes, section: Section, limit: float, *, wiggle: bool) -> AxesImage | None:
    image = None
    if _is_image(section, wiggle):
        image = _draw_image(axes, section, limit)
    else:
        _draw_wiggles(axes, section, limit)
    if section.picks is not None:
        axes.plot(section.positions, section.picks, ".", color="limegreen", markersize=3)
    axes.set(xlabel=section.position_label, ylabel=section.time_label, ylim=(section.times[-1], section.times[0]))
    axes.set_title(f"{printable(section.title)}: {section.component}")
    if len(section.positions) == 1:
        axes.set(xticks=[], xlabel=f"Largest amplitude {np.abs(section.samples).max():.3g}")
    return image


def _draw_image(axes: Axes, section: Section, limit: float) -> AxesImage:
    """Each trace at its true position, with gaps left grey."""
    positions, first = np.unique(section.positions, return_index=True)
    left, right = positions[0] - section.spacing / 2, positions[-1] + section.spacing / 2
    columns = np.linspace(left, right, max(_RASTER, 2 * len(positions)))
    nearest = np.searchsorted((positions[1:] + positions[:-1]) / 2, columns)
    raster = section.samples[first[nearest]].T
    colours, lowest, highest = "RdBu_r", -limit, limit
    if section.is_spectrum:
        raster = 20 * np.log10(np.abs(raster) / limit + 1e-9)
        colours, lowest, highest = "magma", -_SPECTRUM_RANGE, 0
    raster[:, np.abs(positions[nearest] - columns) > 0.75 * section.spacing] = np.nan
    half_step = (section.times[-1] - section.times[0]) / max(len(section.times) - 1, 1) / 2
    extent = (left, right, section.times[-1] + half_step, section.times[0] - half_step)
    axes.set_facecolor("0.85")
    return axes.imshow(raster, cmap=colours, vmin=lowest, vmax=highest, extent=extent, aspect="auto")


def _draw_wiggles(axes: Axes, section: Section, limit: float) -> None:
    stride = -(-len(section.positions) // _MOST_WIGGLES)
    width = stride * section.spacing
    for position, samples in zip(section.positions[::stride], section.samples[::stride], strict=True):
        swing = position + width * np.clip(samples / limit, -2, 2)
        axes.fill_betweenx(section.times, position, np.maximum(swing, position), color="black", linewidth=0)
        axes.plot(swing, section.times, color="black", linewidth=0.4)
    axes.set_xlim(section.positions.min() - 2 * width, section.positions.max() + 2 * width)


def _draw_log(axes: Axes, log: Log) -> None:
    """Velocities against depth, and the time-depth curve where the table has one."""
    columns = log.table.columns
    top = columns["top"]
    depths = np.append(top, top[-1] + (np.median(np.diff(top)) if len(top) > 1 else 100))
    for name, label in _VELOCITY_CURVES.items():
        if name in columns and np.isfinite(columns[name]).any():
            if name in ("vp", "vs"):
                axes.stairs(columns[name], depths, baseline=None, label=label, linewidth=1.5)
            else:
                axes.plot(top, columns[name], label=label, linewidth=1)
    axes.set(xlabel=DEPTH, ylabel="Velocity (m/s)", title=printable(log.title))
    if "two_way_time" in columns:
        times = axes.twinx()
        times.plot(top, columns["two_way_time"], "k--", linewidth=1)
        times.set_ylabel("Two-way time (s), dashed")
        times.invert_yaxis()
    axes.legend(loc="upper center")
