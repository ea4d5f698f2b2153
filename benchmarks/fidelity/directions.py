"""The upgoing wave of zero-offset VSPs, by each separator with its default settings, and by PyLops."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.peers import fista_upgoing
from benchmarks.scoring import Score, decibels
from benchmarks.spoilers import Spoiled, coarse, gapped, rough, with_noise
from benchmarks.surveys import offset_survey, zero_offset_survey
from vspsep_cli.methods.modelling.synthetics import Shot
from vspsep_cli.methods.updown import fk
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.moveout import split as moveout
from vspsep_cli.methods.updown.settings import FxiSettings, MoveoutSettings

METHODS: dict[str, Callable] = {
    "moveout-separate": moveout.split_directions,
    "its `median`": partial(moveout.split_directions, settings=MoveoutSettings(method="median")),
    "fxi-radon": fxi.split_directions,
    "its `liu`": partial(fxi.split_directions, settings=FxiSettings(method="liu")),
    "fk-separate": fk.split_directions,
}
_SEED = 21  # an earth that no default was chosen on
_EARTHS = 3


def scores() -> Iterator[Score]:
    """Ours are the mean over three earths. PyLops takes minutes a run, so it gets the first alone."""
    for alike in zip(*(_cases(_SEED + number) for number in range(_EARTHS)), strict=True):
        case, shots = alike[0][0], [shot for _, shot in alike]
        for method, split in METHODS.items():
            found = [decibels(split(shot.recorded).up["z"].samples, shot.up["z"].samples) for shot in shots]
            yield Score(case, method, float(np.mean(found)))
        recorded, truth = shots[0].recorded, shots[0].up["z"].samples
        theirs = fista_upgoing(recorded["z"].samples, recorded.depths, recorded.interval)
        yield Score(case, "PyLops", decibels(theirs, truth))


def _cases(seed: int) -> Iterator[tuple[str, Shot | Spoiled]]:
    blocky, thin = (zero_offset_survey(seed, thin=thin, components=("z",)) for thin in (False, True))
    yield "5 m levels", blocky.shot
    yield "a quarter of the levels missing", gapped(blocky.shot, 0.25, seed=seed)
    yield "30 m levels", coarse(blocky.shot, 6)
    yield "statics, coupling and noise", with_noise(rough(blocky.shot, seed=seed), 30, blocky.wavelet, seed=seed)
    yield "thin beds", thin.shot
    yield "500 m offset, 15 m levels", offset_survey(seed, components=("z",)).shot
