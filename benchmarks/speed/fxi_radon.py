"""`fxi-radon` against a sparse τ-p transform in PyLops, and against the τ-p form that Liu et al. compare it with."""

from collections.abc import Iterator

from benchmarks.races import against_pylops
from benchmarks.surveys import zero_offset_survey
from benchmarks.timing import Ratio, best_seconds
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.updown.fxi.split import split_directions
from vspsep_cli.methods.updown.settings import FxiSettings
from vspsep_cli.survey.gather import Gather

_LIUS_SURVEYS = (
    {"levels": 70, "samples": 316, "interval": 0.00025, "peak": 90.0, "first": 10.0, "spacing": 2.0},
    {"levels": 92, "samples": 350, "interval": 0.001, "peak": 120.0, "first": 135.0},
    {"levels": 211, "samples": 3000, "interval": 0.001, "peak": 40.0, "first": 1000.0},
)


def ratios() -> Iterator[Ratio]:
    yield against_pylops("fxi-radon", 100, floor=1000, goal=4000)
    for layout in _LIUS_SURVEYS:
        gather = zero_offset_survey(components=("z",), **layout).shot.recorded
        ours, tau_p = (_seconds(gather, FxiSettings(method=method)) for method in ("pooled", "tau-p"))
        size = f"{layout['levels']} × {layout['samples']}"
        yield Ratio(f"`fxi-radon`, {size}, in memory", "`--method tau-p`", ours, tau_p, floor=None, goal=4)


def _seconds(gather: Gather, settings: FxiSettings) -> float:
    with held_back():
        return best_seconds(lambda: split_directions(gather, settings).up)
