"""What was measured, how far to trust it, and what needs a look."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vspsep_cli.report.evidence import READY, Evidence, Warned
from vspsep_cli.survey.components import Component

_GOOD, _POOR = 18.0, 6.0  # dB; the separators never warn above the first, and always below the second
_TIME_TOLERANCE = 0.05  # of the one-way time; a sonic log's drift and a ghost's delay stay under this
_MOST_WARNINGS = 25  # more would hide the verdict; the rest are in each step's diagnostics


class Point(NamedTuple):
    text: str
    step: str = ""


@dataclass(frozen=True)
class Verdict:
    """`standing` is sound, doubtful or failed."""

    standing: str
    headline: str
    measured: list[Point]
    trust: list[Point]
    failures: list[Point]
    warnings: list[Point]
    left_out: list[Point]

    @classmethod
    def of(cls, evidence: Evidence) -> "Verdict":
        warnings = [
            Point(each.text + (f" ({each.count} gathers)" if each.count > 1 else ""), each.step)
            for each in evidence.warnings
        ]
        if evidence.failures:
            standing, headline = (
                "failed",
                f"{_counted(len(evidence.failures), 'step')} did not finish. The rest stands.",
            )
        elif warnings:
            standing, headline = (
                "doubtful",
                f"Every step finished, with {_counted(len(warnings), 'warning')} to read first.",
            )
        else:
            standing, headline = "sound", "Every step finished, with no warning."
        if len(warnings) > _MOST_WARNINGS:
            warnings[_MOST_WARNINGS:] = [
                Point(f"{len(warnings) - _MOST_WARNINGS} more are in the folder `diagnostics`.")
            ]
        return cls(
            standing,
            headline,
            [Point(text) for text in _measured(evidence)],
            [Point(text) for text in _trust(evidence)],
            [Point(reason, step) for step, reason in evidence.failures.items()],
            warnings,
            [Point(reason, step) for step, reason in evidence.left_out.items()],
        )


def time_mismatch(evidence: Evidence) -> Iterator[Warned]:
    """The image takes its depths from the config's velocities, so they must agree with the first breaks."""
    measured = evidence.products.table("velocities.csv")
    if measured is None or evidence.velocities is None or not evidence.products.exists("image.sgy"):
        return
    times = measured["one_way_time"]
    lag = float(np.median(times - evidence.velocities.vertical_times(measured["top"])))
    if abs(lag) > _TIME_TOLERANCE * np.median(times):
        text = (
            f"the first breaks are {1e3 * abs(lag):.0f} ms {'later' if lag > 0 else 'earlier'} than `velocities` "
            "predict, so either the times or the image's depths are wrong; check time zero (`format.start`), the "
            "datum and `velocities`"
        )
        yield Warned("image", text, 1)


def main_scores(evidence: Evidence) -> np.ndarray:
    """The expected score of the upgoing waves in each gather, on the main component."""
    if (quality := evidence.products.table("quality.csv")) is None:
        return np.empty(0)
    scores = quality["expected_db"][quality["component"] == evidence.kind.main_component]
    return scores[np.isfinite(scores)]


def _measured(evidence: Evidence) -> Iterator[str]:
    products, length = evidence.products, evidence.length
    if (velocities := products.table("velocities.csv")) is not None:
        top, vp = velocities["top"], velocities["vp"]
        yield (
            f"Times and velocities from {evidence.span(top[0], top[-1])}. The last level is at "
            f"{velocities['two_way_time'][-1]:.3f} s two-way, and the interval velocity "
            f"is {evidence.span(vp.min(), vp.max())}/s."
        )
    if products.table("quality.csv") is not None:
        yield "Upgoing and downgoing waves" + (", as P and as S." if products.survey("p-up.sgy") else ".")
    if products.survey("corridor.sgy"):
        yield "A corridor stack in two-way time, scaled as reflection coefficients."
    if products.exists("image.sgy"):
        yield "An image of the beds beside the well."
    if (drift := products.table("drift.csv")) is not None:
        yield f"The sonic log drifts by {1e3 * drift['fitted_drift'][-1]:+.1f} ms down to {length(drift['depth'][-1])}."
    if (zones := products.table("q.csv")) is not None:
        q = zones["q"][np.isfinite(zones["q"])]
        yield (
            f"Q is {_range(q, '.0f')}, in {_counted(len(q), 'zone')}."
            if len(q)
            else "Q could not be told from these data."
        )
    if (rock := products.table("anisotropy.csv")) is not None:
        epsilon, delta = (rock[name][np.isfinite(rock[name])] for name in ("epsilon", "delta"))
        yield f"Thomsen's ε is {_range(epsilon, '.2f')}, and δ {_range(delta, '.2f')}."


def _trust(evidence: Evidence) -> Iterator[str]:
    products = evidence.products
    if (repairs := products.table("cleaning.csv")) is not None:
        kinds = Counter(repairs["trouble"].tolist())
        listed = ", ".join(f"{trouble} ({count})" for trouble, count in kinds.most_common())
        yield f"The recording needed repairs: {listed}." if kinds else "The recording needed no repair."
    if (picks := products.picks()) and (ready := products.survey(READY)):
        yield f"{np.isfinite(picks.time).sum():,} of {len(ready.stations):,} stations have a first break."
    if (velocities := products.table("velocities.csv")) is not None and np.isfinite(velocities["residual"]).any():
        misfit = np.sqrt(np.nanmean(np.square(velocities["residual"])))
        yield f"The time-depth curve fits the picks to {1e3 * misfit:.2f} ms RMS."
    if len(scores := main_scores(evidence)):
        worst = scores.min()
        meaning = (
            "their amplitudes can be used"
            if worst >= _GOOD
            else "trust the stronger events"
            if worst >= _POOR
            else "some may be noise"
        )
        component = evidence.kind.main_component
        on = "" if component == Component.Z and len(evidence.kind.components) == 1 else f" on {component}"
        yield f"The upgoing waves{on} are expected to score {_range(scores, '.0f')} dB: {meaning}."
    if (match := products.table("match.csv")) is not None:
        correlation, shift, phase = (match[name][0] for name in ("correlation", "shift", "phase"))
        if np.isfinite([correlation, shift, phase]).all():
            yield (
                f"The corridor stack matches the log's synthetic with a correlation of {correlation:.2f}, "
                f"at a shift of {1e3 * shift:+.1f} ms and a phase of {phase:.0f}°."
            )


def _range(values: np.ndarray, form: str) -> str:
    return (
        " to ".join(dict.fromkeys(format(each, f"z{form}") for each in (values.min(), values.max())))
        if len(values)
        else "unsettled"
    )


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"
