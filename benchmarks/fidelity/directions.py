"""The upgoing wave of z, by each separator with its default settings, and by PyLops."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.peers import fista_on_first_breaks, fista_upgoing
from benchmarks.scoring import Score, decibels
from benchmarks.spoilers import Spoiled, coarse, gapped, rough, with_noise
from benchmarks.surveys import deviated_survey, offset_survey, walk_above_survey, zero_offset_survey
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.modelling.synthetics import Shot
from vspsep_cli.methods.parts import ExpectedScore
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.methods.updown import fk
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.moveout import split as moveout
from vspsep_cli.methods.updown.settings import FxiSettings, MoveoutSettings
from vspsep_cli.survey.gather import Gather

METHODS: dict[str, Callable] = {
    "separate": separate,
    "moveout-separate": moveout.split_directions,
    "its `median`": partial(moveout.split_directions, settings=MoveoutSettings(method="median")),
    "fxi-radon": fxi.split_directions,
    "its `liu`": partial(fxi.split_directions, settings=FxiSettings(method="liu")),
    "fk-separate": fk.split_directions,
}
_SEED = 21  # an earth that no default was chosen on
_EARTHS = 3
_COARSE = "30 m levels"


def scores() -> Iterator[Score]:
    """Ours are the mean over three earths. PyLops takes minutes a run, so it gets the first alone."""
    for alike in zip(*(_cases(_SEED + number) for number in range(_EARTHS)), strict=True):
        case, shots = alike[0][0], [shot for _, shot in alike]
        for method, split in METHODS.items():
            with held_back():
                results = [split(shot.recorded) for shot in shots]
            found = [
                decibels(each.up["z"].samples, shot.up["z"].samples) for each, shot in zip(results, shots, strict=True)
            ]
            yield Score(case, method, float(np.mean(found)))
            if split is separate:
                expected = [each.found(ExpectedScore)[0].decibels for each in results]
                yield Score(case, "what it expects", float(np.mean(expected)))
        recorded, truth = shots[0].recorded, shots[0].up["z"].samples
        if not recorded.stations.deviated:
            yield Score(case, "PyLops", max(decibels(theirs, truth) for theirs in _by_pylops(recorded, case)))


def _by_pylops(gather: Gather, case: str) -> Iterator[np.ndarray]:
    """On coarse levels it gets a second try, along the first breaks, and the better counts."""
    samples = gather["z"].samples
    yield fista_upgoing(samples, gather.depths, gather.interval)
    if case == _COARSE:
        yield fista_on_first_breaks(samples, gather.depths, first_breaks(gather, "peak"), gather.interval)


def _cases(seed: int) -> Iterator[tuple[str, Shot | Spoiled]]:
    blocky, thin = (zero_offset_survey(seed, thin=thin, components=("z",)) for thin in (False, True))
    yield "5 m levels", blocky.shot
    yield "a quarter of the levels missing", gapped(blocky.shot, 0.25, seed=seed)
    yield _COARSE, coarse(blocky.shot, 6)
    yield "statics, coupling and noise", with_noise(rough(blocky.shot, seed=seed), 30, blocky.wavelet, seed=seed)
    yield "thin beds", thin.shot
    yield "500 m offset, 15 m levels", offset_survey(seed, components=("z",)).shot
    rig, offset = deviated_survey(seed, components=("z",)).shots
    yield "deviated to 45°, source at the rig", rig
    yield "deviated to 45°, source at an offset", offset
    yield "deviated to 45°, walk-above", walk_above_survey(seed, components=("z",)).shot
