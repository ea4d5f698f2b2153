"""The zero-offset flow, from a recording to its corridor stack, against the well's own reflection coefficients."""

from collections.abc import Iterator

import numpy as np

from benchmarks.scoring import Score, decibels
from benchmarks.spoilers import coarse, gapped, rough, with_noise
from benchmarks.surveys import Survey, deviated_survey, walk_above_survey, zero_offset_survey
from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.corridor.deconvolution import deconvolve
from vspsep_cli.methods.corridor.stack import corridor_stack
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.moveout import split as moveout
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

_RUN_IN = 0.03  # s below the first level, where the reflections from just above it are missing


def scores() -> Iterator[Score]:
    """The exact parts show what the flow itself loses, apart from the separation."""
    blocky, thin = zero_offset_survey(1), zero_offset_survey(1, thin=True)
    cases = {
        "5 m levels": (blocky, blocky.shot),
        "levels missing": (blocky, gapped(blocky.shot)),
        "30 m levels": (blocky, coarse(blocky.shot, 6)),
        "statics, coupling and noise": (blocky, with_noise(rough(blocky.shot), 30, blocky.wavelet)),
        "thin layers": (thin, thin.shot),
    }
    for case, (survey, shot) in cases.items():
        picks = first_breaks(shot.recorded, "peak")
        separations = {
            "exact parts": shot,
            "moveout-separate": moveout.split_directions(shot.recorded, picks=picks),
            "fxi-radon": fxi.split_directions(shot.recorded),
        }
        for method, parts in separations.items():
            reflections = deconvolve(parts.up, down=parts.down, picks=picks, wavelet=survey.wavelet).reflections
            stack = corridor_stack(reflections, picks=picks).stack
            yield Score(f"Corridor stack, {case}", method, corridor_decibels(stack, survey, shot.recorded.depths))
    for case, survey in {"walk-above": walk_above_survey(1), "deviated well, rig source": deviated_survey(1)}.items():
        shot = survey.shots[0]
        up, down = (each.with_components({Component.Z: each["z"]}) for each in (shot.up, shot.down))
        picks = first_breaks(shot.recorded, "peak")
        stack = corridor_stack(
            deconvolve(up, down=down, picks=picks, wavelet=survey.wavelet).reflections, picks=picks
        ).stack
        yield Score(f"Corridor stack, {case}", "exact parts", corridor_decibels(stack, survey, shot.recorded.depths))


def corridor_decibels(stack: Gather, survey: Survey, depths: Floats) -> float:
    """A corridor stack against the primaries in two-way time, between the first and last of `depths`."""
    earth = survey.earth

    def two_way_times(down_to: Floats) -> Floats:
        return 2 * np.clip(down_to[:, None] - earth.top, 0, np.diff(earth.top, append=np.inf)) @ (1 / earth.vp)

    impedance = earth.vp * earth.density
    coefficients = np.diff(impedance) / (impedance[:-1] + impedance[1:])
    primaries = coefficients @ survey.wavelet.at(stack.times - two_way_times(earth.top[1:])[:, None])
    first, last = two_way_times(depths[[0, -1]])
    logged = (stack.times > first + _RUN_IN) & (stack.times < last)
    return decibels(stack["z"].samples[0, logged], primaries[logged])
