"""Amplitude spectra, one curve for each section."""

from collections.abc import Sequence

import numpy as np

from vspsep_cli.errors import printable
from vspsep_cli.plotting.canvas import Figure, footnote, legend_below, picture
from vspsep_cli.plotting.sections import FREQUENCY, Section
from vspsep_cli.plotting.settings import PlotSettings

_RANGE = 80  # dB


def draw_spectra(sections: Sequence[Section], settings: PlotSettings, kind: str) -> bytes:
    """Each physical quantity has its own 0 dB, or each curve if the scale is `each`."""
    spectra = [section.amplitude_spectrum() for section in sections]

    def peak_beside(section: Section) -> float:
        quantity = section.component.quantity
        alike = (
            other is section or (settings.scale == "common" and other.component.quantity == quantity)
            for other in sections
        )
        return max(float(amplitudes.max()) for (_, amplitudes), peer in zip(spectra, alike, strict=True) if peer) or 1.0

    def draw(figure: Figure) -> None:
        axes, highest = figure.add_subplot(), 0.0
        for section, (frequencies, amplitudes) in zip(sections, spectra, strict=True):
            decibels = 20 * np.log10(amplitudes / peak_beside(section) + 1e-12)
            axes.plot(frequencies, decibels, linewidth=1, label=f"{printable(section.title)}: {section.component}")
            highest = max(highest, frequencies[decibels > -_RANGE].max(initial=frequencies[-1] / 10))
        axes.set(xlabel=str(FREQUENCY), ylabel="Amplitude (dB)", xlim=(0, highest), ylim=(-_RANGE, 3))
        axes.set_title("Amplitude spectra")
        axes.grid(alpha=0.3)
        legend_below(axes, columns=3)
        footnote(figure, f"RMS over the live traces; {settings.gains}")

    return picture(draw, (8, 4.4), settings, kind)
