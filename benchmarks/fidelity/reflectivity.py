"""The experiment of Higgins (1998, chapter 8): three pairs of sea-bed sources over his two earths."""

import warnings
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from benchmarks.scoring import Score, decibels
from benchmarks.surveys import Survey, modelled
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import VspsepWarning
from vspsep_cli.methods.modelling.plane_waves import reflectivity_below
from vspsep_cli.methods.reflectivity.recovery import Recovery
from vspsep_cli.methods.reflectivity.results import Reflectivity, recover_reflectivity
from vspsep_cli.methods.reflectivity.settings import ReflectivitySettings
from vspsep_cli.methods.reflectivity.walkaways import Walkaway

# Top, vp, vs and density, from his tables 8.1 and 8.2.
_SIMPLE = [(0, 1500, 0, 1000), (100, 1900, 1300, 2100), (600, 2300, 1600, 2400), (1100, 2800, 1900, 2600)]
_DEEPER = [(1400, 2300, 1200, 2200), (1600, 2500, 1250, 2300), (2100, 2800, 1400, 2400), (2200, 3000, 2000, 2900)]
_EARTHS = {"One reflector": _SIMPLE, "Five reflectors": _SIMPLE + _DEEPER}
_KINDS = ("explosion", "vertical-force", "horizontal-force")
_SEA_BED, _RECEIVER, _OFFSETS = 100.0, 850.0, range(0, 1525, 25)  # m
_SLOWNESSES = 1e-5 * np.arange(2, 16)  # s/m
_SCORED = 0.8  # s
ELEMENTS = {"P to P": (0, 0), "P to S": (1, 0), "S to P": (0, 1), "S to S": (1, 1)}  # mode up, mode down


def scores() -> Iterator[Score]:
    for name, layers in _EARTHS.items():
        earth = VelocityModel.of(*np.transpose(layers))
        surveys = {
            kind: modelled(earth, kind, _SEA_BED, [_RECEIVER], _OFFSETS, 15.0, samples=1000, interval=0.004, delay=0.1)
            for kind in _KINDS
        }
        for kinds in combinations(_KINDS, 2):
            walkaways = [
                Walkaway.separated(kind, surveys[kind].line("down"), surveys[kind].line("up")) for kind in kinds
            ]
            survey, case = surveys[kinds[0]], f"{name}: {' and '.join(kinds)}"
            with warnings.catch_warnings(action="ignore", category=VspsepWarning):  # the first pair is too alike
                ours, his = (
                    recover_reflectivity(
                        walkaways, ReflectivitySettings(method=method), earth=earth, wavelet=survey.wavelet
                    )
                    for method in ("inversion", "division")
                )
            for element, score in element_decibels(ours.recovery, survey).items():
                yield Score(case, element, score)
            yield Score(case, "P to P by division", element_decibels(his.recovery, survey)["P to P"])
            yield Score(case, "Rebuilt upgoing waves", _rebuilt_decibels(ours))


def element_decibels(recovery: Recovery, survey: Survey) -> dict[str, float]:
    """Against the exact plane-wave response, over the slownesses and times that the spread can see."""
    gather, depth = survey.shot.total, recovery.site.depth
    truth = reflectivity_below(survey.earth, depth, _SLOWNESSES, survey.wavelet, gather.interval, gather.sample_count)
    found, early = recovery.tau_p(_SLOWNESSES), round(_SCORED / gather.interval)
    return {name: decibels(found[*modes, :, :early], truth[:, *modes, :early]) for name, modes in ELEMENTS.items()}


def _rebuilt_decibels(results: Reflectivity) -> float:
    rebuilt, recorded = results.rebuilt, results.rebuilt + results.residual
    return decibels(*([gather[mode].samples for mode in "ps"] for gather in (rebuilt, recorded)))
