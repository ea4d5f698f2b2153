"""A fibre against geophones in the same well: their particle velocity, and their corridor stack."""

from collections.abc import Iterator

from benchmarks.scoring import Score, decibels
from benchmarks.spoilers import with_noise
from benchmarks.surveys import Survey, fibre_survey
from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.corridor.deconvolution import deconvolve
from vspsep_cli.methods.corridor.stack import corridor_stack
from vspsep_cli.methods.fibre.velocity import to_velocity
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

_GAUGE_LENGTH = 8.0  # m


def scores() -> Iterator[Score]:
    near, far = (fibre_survey(1, offset=offset, gauge_length=_GAUGE_LENGTH) for offset in (0.0, 400.0))
    cases = {"zero offset": near.shot, "noise": with_noise(near.shot, 20, near.wavelet), "400 m offset": far.shot}
    for case, shot in cases.items():
        velocity = to_velocity(_alone(shot.recorded, Component.STRAIN_RATE), gauge_length=_GAUGE_LENGTH).velocity
        yield Score(
            f"Fibre to velocity, {case}", "to-velocity", decibels(velocity["z"].samples, shot.total["z"].samples)
        )
    stacks = (corridor_of(near, name) for name in (Component.STRAIN_RATE, Component.Z))
    yield Score("Corridor stack, a fibre's against geophones'", "exact parts", decibels(*stacks))


def corridor_of(survey: Survey, name: Component) -> Floats:
    """From one component's own picks and its exact upgoing and downgoing waves."""
    total, up, down = (_alone(each, name) for each in (survey.shot.total, survey.shot.up, survey.shot.down))
    picks = first_breaks(total, "peak")
    reflections = deconvolve(up, down=down, picks=picks, wavelet=survey.wavelet).reflections
    return corridor_stack(reflections, picks=picks).stack[name].samples


def _alone(gather: Gather, name: Component) -> Gather:
    return gather.with_components({name: gather[name]})
