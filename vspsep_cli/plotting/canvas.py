"""What every picture shares: its type, size, units and heading, and its way out as bytes."""

import io
import logging
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from vspsep_cli.errors import SettingsError, printable
from vspsep_cli.plotting.settings import MOST_PIXELS, PlotSettings
from vspsep_cli.survey.datums import FOOT

# Without a home folder, matplotlib talks about its caches as it is imported, and cron would mail that.
logging.getLogger("matplotlib").setLevel(logging.ERROR)

from matplotlib import colormaps, rc_context  # noqa: E402
from matplotlib.axes import Axes as Axes  # noqa: E402
from matplotlib.figure import Figure as Figure  # noqa: E402

POLARITY = "a peak is an increase of impedance"
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.formatter.limits": (-3, 6),
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
}


@dataclass(frozen=True)
class Length:
    """The unit that a picture shows lengths in. Metres times `factor` are in it."""

    name: str = "m"
    factor: float = 1.0

    @classmethod
    def chosen(cls, settings: PlotSettings) -> "Length":
        return cls("ft", 1 / FOOT) if settings.feet else cls()


def picture(draw: Callable[[Figure], None], inches: tuple[float, float], settings: PlotSettings, kind: str) -> bytes:
    """What `draw` puts on a figure of this size, unless the settings give another, as a file of that `kind`."""
    width, height = settings.size or inches
    if width * height * settings.dpi**2 > MOST_PIXELS:
        raise SettingsError(f"the picture would have over {MOST_PIXELS:,} pixels; lower `dpi=` or `size=`")
    if settings.colour_map and settings.colour_map not in colormaps:
        raise SettingsError(f"`colour_map={settings.colour_map}` is not one of Matplotlib's; try gray_r or seismic")
    with rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = Figure(figsize=(width, height), layout="constrained")
        draw(figure)
        if settings.title:
            figure.suptitle(printable(settings.title), fontsize=12, fontweight="bold")
        file = io.BytesIO()
        figure.savefig(file, format=kind, dpi=settings.dpi)
    return file.getvalue()


def footnote(figure: Figure, text: str) -> None:
    figure.supxlabel(text, x=0.01, horizontalalignment="left", fontsize=8, color="0.35")


def legend_below(axes: Axes, columns: int = 2) -> None:
    """Under the frame and its label, where it covers nothing."""
    from matplotlib.transforms import ScaledTranslation

    under_label = axes.transAxes + ScaledTranslation(0, -0.42, axes.figure.dpi_scale_trans)  # inches
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=under_label, ncols=columns, borderaxespad=0)
