"""An image of the rock, with the well and a trace at the well on top."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.plotting.canvas import Axes, Length, legend_below
from vspsep_cli.plotting.sections import DEPTH, TWO_WAY_TIME, Scale, Section
from vspsep_cli.plotting.traces import draw_wiggles
from vspsep_cli.survey.images import Content, Image

_STRIP = 0.025  # of the image's width, for each repeat of the trace on top


@dataclass(frozen=True)
class ImageSection(Section):
    """`well` is its path as rows of distance and vertical, and `overlay` a trace's verticals and samples.

    Their lengths stay in metres.
    """

    well: Floats | None = None
    overlay: tuple[Floats, Floats] | None = None
    overlay_name: str = ""


def image_section(
    title: str, image: Image, path: Floats | None, overlay: Section | None, earth: VelocityModel | None
) -> Section:
    """`path` is the well as rows of east, north and depth, if it is known; `overlay` is one trace in two-way time."""
    grid, samples = image.grid, image.section
    down = TWO_WAY_TIME if grid.in_time else DEPTH
    if image.offsets is not None:
        nearest = int(np.argmax(np.square(samples).sum(axis=(1, 2))))
        title += f", gather at {grid.distances[nearest]:g} m"
        return Section(title, image.mode, samples[nearest], image.offsets, Scale("Offset", "m"), grid.vertical, down)
    well = trace = None
    if path is not None:
        vertical = _two_way_times(path[:, 2], earth) if grid.in_time else path[:, 2]
        well = np.column_stack([grid.local(path[:, 0], path[:, 1])[:, 0], vertical])
    if overlay is not None:
        times = grid.vertical if grid.in_time else _two_way_times(grid.vertical, earth)
        trace = grid.vertical, np.interp(times, overlay.times, overlay.samples[0], left=0, right=0)
    return ImageSection(
        title,
        image.mode,
        samples,
        grid.distances,
        Scale(f"Distance towards {grid.azimuth % 360:.0f}°", "m"),
        grid.vertical,
        down,
        coefficients=image.content is Content.REFLECTIVITY,
        well=well,
        overlay=trace,
        overlay_name=overlay.title if overlay else "",
    )


def draw_on_image(axes: Axes, section: ImageSection, length: Length) -> None:
    down = 1.0 if section.in_time else length.factor
    left, right = axes.get_xlim()
    at_well = 0.0
    if section.well is None:
        axes.axvline(0, color="black", linestyle="--", linewidth=1, label="Below the well head")
    else:
        at_well = length.factor * section.well[-1, 0]
        axes.plot(length.factor * section.well[:, 0], down * section.well[:, 1], "black", linewidth=2, label="The well")
    if section.overlay is not None:
        vertical, trace = section.overlay
        width = _STRIP * (right - left)
        swings = np.tile(1.5 * width * trace / (np.abs(trace).max() or 1), (3, 1))
        draw_wiggles(axes, at_well + width * np.arange(-1, 2), swings, down * vertical, width, "#006400")
        axes.plot([], [], color="#006400", label=section.overlay_name)
        left, right = min(left, at_well - 3 * width), max(right, at_well + 3 * width)
    margin = 0.01 * (right - left)
    axes.set_xlim(min(left, at_well - margin), max(right, at_well + margin))
    legend_below(axes)


def _two_way_times(depths: Floats, earth: VelocityModel | None) -> Floats:
    if earth is None:
        raise SettingsError(
            "drawing that on the image takes `velocities` to relate time and depth; give a config with -c"
        )
    return 2 * earth.vertical_times(depths)
