"""The source's signature and the sea bed's two sensors, against the modeller's exact fields."""

from collections.abc import Iterator

import numpy as np

from benchmarks.scoring import Score, decibels
from benchmarks.surveys import MONITOR, sea_bed_survey, walkaway_survey
from vspsep_cli.methods.seabed.dual_sensor import Water, split_pressure
from vspsep_cli.methods.source.ghost import deghost
from vspsep_cli.methods.source.settings import ShapingSettings
from vspsep_cli.methods.source.shaping import shape_source
from vspsep_cli.survey.signatures import Signatures

_SEEDS = range(3)
_SEA = Water(1500, 1025)
_FIXED = 1e-4  # a stabiliser for the published filter
_LINES = {
    "150 m of water, to 1 km": {},
    "500 m of water, to 1 km": {"water": 500.0, "samples": 900},
    "60 m of water, to 1 km": {"water": 60.0},
}


def scores() -> Iterator[Score]:
    shaping = {"`deghost`, `shape-source`": None, f"the same with `--stabiliser {_FIXED:g}`": _FIXED}
    for method, stabiliser in shaping.items():
        yield Score("Walkaway with a changing airgun", method, np.mean([_shaped(seed, stabiliser) for seed in _SEEDS]))
    for case, layout in _LINES.items():
        vertical, ours = np.mean([_upgoing_pressure(seed, layout) for seed in _SEEDS], axis=0)
        yield Score(f"Upgoing pressure, {case}", "vertical incidence, true gain", vertical)
        yield Score(f"Upgoing pressure, {case}", "`dual-sensor`", ours)


def _shaped(seed: int, stabiliser: float | None) -> float:
    survey, found, fired = walkaway_survey(seed, bubble=0.4, start=-0.1), [], np.array([True])
    for shot in survey.shots:
        signature = deghost(shot.monitor, monitor=MONITOR).signatures
        samples = signature["hydrophone"].samples / (_SEA.velocity * _SEA.density)
        signatures = Signatures(signature.stations.record, samples, signature.interval, signature.start, fired, fired)
        shaping = shape_source(
            shot.recorded, ShapingSettings(stabiliser=stabiliser), signatures=signatures, wavelet=survey.wavelet
        )
        found.append(shaping.shaped["z"].samples)
    return decibels(found, walkaway_survey(seed, start=-0.1).array("total", "z"))


def _upgoing_pressure(seed: int, layout: dict) -> tuple[float, float]:
    survey = sea_bed_survey(seed, **layout)
    gather, truth = survey.receiver_gather("total"), survey.array("up", "hydrophone")[:, 0]
    as_vertical = (gather["hydrophone"].samples - _SEA.velocity * _SEA.density * gather["z"].samples) / 2
    return decibels(as_vertical, truth), decibels(split_pressure(gather, water=_SEA).up["hydrophone"].samples, truth)
