"""Up from down, and fans of apparent velocity, by masks on the f-k spectrum (Higgins, 1998, section 3.3.2)."""

from collections.abc import Sequence

import numpy as np

from vspsep_cli.core.arrays import Complexes
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.diagnostics import method
from vspsep_cli.methods.updown.fan_filter import LevelSpectra, Separation
from vspsep_cli.methods.updown.fans import Fan
from vspsep_cli.methods.updown.settings import FanSettings
from vspsep_cli.methods.updown.wavenumbers import DepthTransform
from vspsep_cli.signal.spacing import interleaved_sets
from vspsep_cli.survey.gather import Gather

_SHORTEST_SET = 48  # levels, four times the order of the prediction filter
_CELLS = 250_000  # levels times frequencies in one piece of work
_DEFAULT = FanSettings()


@method
def split_directions(gather: Gather, settings: FanSettings = _DEFAULT, *, warns: bool = True) -> Separation:
    """Each component's `up`, `down` and `residual`, and its waves in the `fan` to keep.

    Without `warns`, a poor upgoing wave is noted but not warned of.
    """
    return Separation.of(gather, _pass_fans, settings, "f-k", warns=warns)


def _pass_fans(levels: LevelSpectra, fans: Sequence[Fan]) -> list[Complexes]:
    frequencies, power = levels.band.frequencies, np.square(np.abs(levels.values)).mean(axis=0)
    transform = DepthTransform.of(levels.depths, interleaved_sets(levels.depths, frequencies, power, _SHORTEST_SET))
    wavenumbers = transform.wavenumbers[:, None]
    gridded = transform.on_grid(levels.values, frequencies)

    def masked(columns: slice) -> list[Complexes]:
        spectrum = transform.from_grid(gridded[:, columns])
        masks = (fan.shares(wavenumbers, frequencies[columns], wavenumbers[1]) for fan in fans)
        return [transform.inverse(spectrum * mask) for mask in masks]

    pieces = map_in_threads(masked, chunks(len(frequencies), max(_CELLS // len(wavenumbers), 1)))
    return [np.hstack(parts) for parts in zip(*pieces, strict=True)]
