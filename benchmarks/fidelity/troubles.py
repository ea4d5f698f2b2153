"""The upgoing wave that `separate` finds under each of the field's troubles, without `clean` and after it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.scoring import Score, decibels
from benchmarks.surveys import Survey, fibre_survey, zero_offset_survey
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.conditioning.cleaning import clean
from vspsep_cli.methods.modelling.troubles import with_troubles
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.survey.config.troubles import Troubles

_SEEDS = (21, 22, 23)  # earths that no default was chosen on
_ON_GEOPHONES: dict[str, dict[str, Any]] = {
    "no trouble": {},
    "spikes": {"spikes": 0.2},
    "bursts": {"bursts": 0.08},
    "hum": {"hum": 0.05},
    "clipping": {"clipping": 0.5},
    "ringing levels": {"ringing_levels": 0.1},
    "free casing": {"casing": 0.15},
    "reversed levels": {"reversed_levels": 0.05},
    "bias": {"bias": 0.05},
    "noise above the band": {"out_of_band": 0.1},
    "tube waves": {"tube_waves": 1.5},
    "five at once": {"spikes": 0.2, "bursts": 0.08, "hum": 0.05, "ringing_levels": 0.1, "tube_waves": 1.5},
}
_ON_A_FIBRE: dict[str, dict[str, Any]] = {
    "no trouble": {},
    "common mode": {"common_mode": 0.05},
    "faded channels": {"faded_channels": 0.05},
    "cable ringing": {"cable_ringing": 0.15},
    "all three": {"common_mode": 0.05, "faded_channels": 0.05, "cable_ringing": 0.15},
}


def scores() -> Iterator[Score]:
    """Each is the mean over three earths."""
    geophones = partial(zero_offset_survey, levels=71, spacing=15.0, components=("z",), noise=0.003)
    fibre = partial(fibre_survey, thin=True, levels=400, components=("strain-rate",), noise=0.01)
    for sensors, survey, cases in (("15 m levels", geophones, _ON_GEOPHONES), ("fibre", fibre, _ON_A_FIBRE)):
        for case, troubles in cases.items():
            found = np.mean([_without_and_with(survey, seed, Troubles(**troubles)) for seed in _SEEDS], axis=0)
            for method, score in zip(("separate", "clean, then separate"), found, strict=True):
                yield Score(f"{sensors}, {case}", method, float(score))


def _without_and_with(survey: Callable[[int], Survey], seed: int, troubles: Troubles) -> list[float]:
    shot = survey(seed).shot
    recorded = with_troubles(shot.recorded, troubles, np.random.default_rng(seed))
    (name,) = recorded.components
    with held_back():
        ups = [separate(gather).up for gather in (recorded, clean(recorded).cleaned)]
    return [decibels(up[name].samples, shot.up[name].samples) for up in ups]
