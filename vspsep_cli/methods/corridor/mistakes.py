"""Slips in the flow from separated waves to a corridor stack, each of which would give a plausible wrong trace.

The history is believed where it speaks. Other programs leave none, so the samples and the user are asked too.
"""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.errors import DataError
from vspsep_cli.methods.arrivals.picking import FirstArrivals
from vspsep_cli.methods.corridor.anchors import Anchors
from vspsep_cli.signal.excerpts import excerpts
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import latest

_NEARLY_AS_STRONG = 0.7  # of the direct wave; few beds reflect a half
_SAME_PICKS = 1 / 20  # of a period; two pickings of one arrival agree better, and its onset and peak far worse
_COEFFICIENTS = (1e-4, 1.5)  # between which the largest reflection of a deconvolved level lies
_AT_THE_PICK = 0.8  # of the levels; a reflector lies just below some of them, and the direct wave is on all
_LEVELS_TO_JUDGE = 8  # fewer may all lie just above one reflector
_BEGUN = 0.6  # of the power just after the picks; reflections' side lobes put far less just ahead of them
_QUIET = 0.25  # the same, for the record to be quiet further ahead and so to show where the reflections begin


@dataclass(frozen=True)
class UnseparatedWaves(Diagnostic):
    """UP's peak is this `share` of DOWN's, at the median level."""

    share: float

    @property
    def warning(self) -> str:
        return "UP is nearly as strong as DOWN, as if it still held the direct wave; give the `up=` of a separation"


@dataclass(frozen=True)
class OnsetsOfZeroPhase(Diagnostic):
    """The picks are `early` by so many seconds."""

    early: float

    @property
    def warning(self) -> str:
        return (
            "the picks are onsets, but DOWN's wavelet looks zero-phase, which puts every reflection too early; "
            "pick such data at the peak"
        )


@dataclass(frozen=True)
class PicksOffTheArrival(Diagnostic):
    """By so many `seconds` at the median level."""

    seconds: float

    @property
    def warning(self) -> str:
        return (
            "the picks are over a period from DOWN's first arrival, and reflections are placed by them; "
            "pick again if the waves were shifted or are of another mode"
        )


@dataclass(frozen=True)
class NoDirectWave(Diagnostic):
    @property
    def warning(self) -> str:
        return "DOWN shows no clear first arrival to pick, so the reflections' times are arbitrary; give `picks=`"


@dataclass(frozen=True)
class NotDeconvolved(Diagnostic):
    evidence: str

    @property
    def warning(self) -> str:
        return (
            f"{self.evidence}, so the stack is not the well's reflection coefficients; "
            "give it what `vspsep deconvolve` makes of the upgoing and downgoing waves"
        )


@dataclass(frozen=True)
class NoRecordOfDeconvolution(Diagnostic):
    """Recorded waves of the right size look like deconvolved ones, so the samples cannot settle it."""

    @property
    def warning(self) -> str:
        return (
            "its history shows no deconvolution, without which the stack is not the well's reflection coefficients; "
            "run `vspsep deconvolve` first, or give `deconvolved=` if another program did that"
        )


@dataclass(frozen=True)
class OtherPicks(Diagnostic):
    """These are `later` by so many seconds than the deconvolution's, if that is known."""

    later: float | None

    @property
    def warning(self) -> str:
        if self.later is None:
            finding = "the reflections begin ahead of these picks, as if they were deconvolved with others"
        else:
            finding = f"these picks are {self.later * 1e3:+.1f} ms from those that the waves were deconvolved with"
        return f"{finding}, so the stack is out in time; give `vspsep deconvolve` the same `picks=`"


def check_separated(up: Gather, down: Gather) -> None:
    if latest(up.history, "deconvolve"):
        raise DataError("UP is deconvolved already; give the `up=` and `down=` of one separation")
    rising, falling = (_peaks(gather)[down.live] for gather in (up, down))
    if np.sum(rising >= falling) > len(rising) / 2:
        raise DataError("UP is no weaker than DOWN; the upgoing file comes first, then the downgoing")
    if len(rising) and (share := float(np.median(rising / falling))) > _NEARLY_AS_STRONG:
        note(UnseparatedWaves(share))


def check_picks(picks: Floats | None, direct: FirstArrivals) -> None:
    """Against the first arrival of the downgoing wave, which stands in for them if there are none."""
    if picks is None:
        if not direct.found.any():
            note(NoDirectWave())
    elif (both := direct.found & np.isfinite(picks)).any():
        to_onset, to_peak = (float(np.median(np.abs(picks - times)[both])) for times in (direct.onset, direct.peak))
        if min(to_onset, to_peak) > direct.period:
            note(PicksOffTheArrival(min(to_onset, to_peak)))
        elif direct.zero_phase and to_onset < to_peak:
            note(OnsetsOfZeroPhase(to_peak))


def check_deconvolved(gather: Gather, picks: Floats, period: float, *, vouched: bool) -> None:
    """That the live levels hold reflections, placed by these picks. The `period` (s) is their wavelet's."""
    step = latest(gather.history, "deconvolve", "corridor-stack")
    if step and step.command == "corridor-stack":
        raise DataError("it is in two-way time already; give what `vspsep deconvolve` wrote")
    if not step and (evidence := _signs_of_recorded_waves(gather, picks, period)):
        note(NotDeconvolved(evidence))
    elif not step and not vouched:
        note(NoRecordOfDeconvolution())
    elif step and (recorded := step.setting("first_breaks")):
        later = Anchors.parsed(recorded).delay_of(gather.stations, picks)
        if later is not None and abs(later) > _SAME_PICKS * period:
            note(OtherPicks(later))
    elif _begins_ahead(gather, picks, period):
        note(OtherPicks(None))


def _signs_of_recorded_waves(gather: Gather, picks: Floats, period: float) -> str | None:
    live = gather.live
    if not _COEFFICIENTS[0] < np.median(_peaks(gather)[live]) < _COEFFICIENTS[1]:
        return "its amplitudes are not those of deconvolved waves"
    largest = gather.times[np.argmax(np.abs(_traces(gather)).max(axis=1), axis=1)]
    if live.sum() >= _LEVELS_TO_JUDGE and np.mean(np.abs(largest - picks[live]) < period) > _AT_THE_PICK:
        return "it still holds the direct wave"
    return None


def _begins_ahead(gather: Gather, picks: Floats, period: float) -> bool:
    """A reflection from just below a level comes at the pick that it was deconvolved with, and none comes sooner."""
    half = round(4 * period / gather.interval)
    windows = excerpts(_traces(gather), (picks[gather.live] - gather.start) / gather.interval, half)
    power, periods = np.square(windows).sum(axis=(0, 1)), np.linspace(-4, 4, 2 * half + 1)
    far_ahead, ahead, after = (
        power[(periods >= first) & (periods <= last)].mean() for first, last in ((-4, -2), (-0.6, -0.25), (0.25, 1.5))
    )
    return bool(ahead > _BEGUN * after and far_ahead < _QUIET * after and after > _QUIET * power.mean())


def _traces(gather: Gather) -> Floats:
    """(live station, component, time), with a peak near 1."""
    traces = np.stack([each.samples[gather.live] for each in gather.components.values()], axis=1)
    return traces / amplitude_scale(traces)


def _peaks(gather: Gather) -> Floats:
    return np.max([np.abs(traces.samples).max(axis=1) for traces in gather.components.values()], axis=0)
