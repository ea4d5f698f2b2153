"""P from S on offset VSPs, by each separator with its default settings, and in the form that was published."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.earths import blocky_earth
from benchmarks.scoring import Score, decibels
from benchmarks.spoilers import Spoiled, coarse, gapped, rough, with_noise
from benchmarks.surveys import deviated_survey, offset_survey
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modelling.synthetics import Shot
from vspsep_cli.methods.modes import fk_polarisation, fx, parametric
from vspsep_cli.methods.modes.cg_radon import split as cg_radon
from vspsep_cli.methods.modes.settings import FxSettings, ParametricSettings, RadonSettings
from vspsep_cli.methods.modes.vector import separate_vector

METHODS: dict[str, Callable[..., Any]] = {
    "separate": separate_vector,
    "cg-radon": cg_radon.split_modes,
    "its `jovanovic`": partial(cg_radon.split_modes, settings=RadonSettings(method="jovanovic")),
    "parametric-separate": parametric.split_modes,
    "its `leaney`": partial(parametric.split_modes, settings=ParametricSettings(method="leaney")),
    "fk-separate": fk_polarisation.split_modes,
    "fx-separate": fx.split_modes,
    "its `herrmann`": partial(fx.split_modes, settings=FxSettings(method="herrmann")),
}
_ON_TRUE_POSITIONS = ("separate", "cg-radon")  # the others refuse a deviated well
_SEEDS_AND_OFFSETS = ((11, 300.0), (12, 600.0), (13, 900.0))
_WHOLE = {"p": "P", "s": "S"}
_UPGOING = {"p_up": "upgoing P", "s_up": "upgoing S"}


def scores() -> Iterator[Score]:
    """Each is the mean over three earths, with the source at another offset in each."""
    found: dict[tuple[str, str], list[float]] = {}
    for seed, offset in _SEEDS_AND_OFFSETS:
        for case, shot, velocities, parts in _cases(seed, offset):
            for method in _ON_TRUE_POSITIONS if shot.recorded.stations.deviated else METHODS:
                result = METHODS[method](shot.recorded, velocities=velocities, judged=())
                for part in (part for part in parts if hasattr(result, part)):
                    estimate, truth = (getattr(waves, part)[part[0]].samples for waves in (result, shot))
                    found.setdefault((f"{case}: {parts[part]}", method), []).append(decibels(estimate, truth))
    for (case, method), values in found.items():
        yield Score(case, method, float(np.mean(values)))


def _cases(seed: int, offset: float) -> Iterator[tuple[str, Shot | Spoiled, VelocityModel, dict[str, str]]]:
    survey, thin = (offset_survey(seed, thin=thin, offsets=(offset,)) for thin in (False, True))
    shot, earth = survey.shot, survey.earth
    yield "15 m levels", shot, earth, _WHOLE | _UPGOING
    yield "thin beds", thin.shot, thin.earth, _WHOLE | _UPGOING
    yield "thin beds, given as 160 m blocks", thin.shot, blocky_earth(seed), _WHOLE | _UPGOING
    deviated = deviated_survey(seed)
    for source, each in zip(("rig", "offset"), deviated.shots, strict=True):
        yield f"well at 45°, {source} source", each, deviated.earth, _WHOLE | _UPGOING
    yield "statics and coupling", rough(shot, seed=seed), earth, _UPGOING
    yield "noise 12 dB down", with_noise(shot, 12, survey.wavelet, seed=seed), earth, _WHOLE
    yield "30 m levels", coarse(shot, 2), earth, _WHOLE
    yield "30% of levels missing", gapped(shot, seed=seed), earth, _WHOLE
    for case, factor in {"velocities 10% high": 1.1, "velocities 10% low": 0.9}.items():
        yield case, shot, VelocityModel.of(earth.top, factor * earth.vp, factor * earth.vs), _WHOLE
