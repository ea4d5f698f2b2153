"""What a user may choose about measuring the rock."""

from dataclasses import dataclass
from typing import Any

from vspsep_cli.options import Choice, Number, Settings, Span, Switch, setting


def replacement_velocity() -> Any:
    help, otherwise = "From the datum to the source; 1500 at sea.", "that from the source to the first level"
    return setting(Number(100, 10_000), None, help, otherwise=otherwise, metavar="M/S")


@dataclass(frozen=True, kw_only=True)
class TimeDepthSettings(Settings):
    pick_error: float | None = setting(
        Number(0, 0.05),
        None,
        "How far the table may stray from the picks: more gives thicker layers, and 0 the plain differences.",
        otherwise="the scatter of the picks, from 0.0001 to 0.001",
        metavar="SECONDS",
    )
    replacement_velocity: float | None = replacement_velocity()
    wave: str = setting(Choice("p", "s"), "p", "The wave that was picked; with s, the velocity is called vs.")


@dataclass(frozen=True, kw_only=True)
class TieSettings(Settings):
    multiples: bool = setting(Switch(), False, "Give the synthetic its internal multiples and losses of transmission.")
    interval: float | None = setting(
        Number(1e-4, 0.02),
        None,
        "The synthetic's sample interval.",
        otherwise="the trace's, or 0.001",
        metavar="SECONDS",
    )
    window: tuple[float, float] | None = setting(
        Span(0), None, "The two-way times (s) over which to match.", otherwise="those of the log"
    )
    max_shift: float = setting(Number(0, 2), 0.1, "The largest shift to try in the match.", metavar="SECONDS")
    pick_error: float | None = setting(
        Number(1e-6, 0.05),
        None,
        "The check shots' error: more gives the drift fewer knees.",
        otherwise="their scatter about the sonic",
        metavar="SECONDS",
    )
    replacement_velocity: float | None = replacement_velocity()


@dataclass(frozen=True, kw_only=True)
class AttenuationSettings(Settings):
    top: tuple[float, ...] = setting(
        Number(0),
        (),
        "A depth at which a zone begins.",
        otherwise="where the data show a change",
        repeated=True,
        metavar="M",
    )
    band: tuple[float, float] | None = setting(
        Span(0), None, "The frequencies to use, in Hz.", otherwise="those above the noise"
    )
    window: float | None = setting(
        Number(0.001, 2),
        None,
        "How much of the wave after its peak to take, before the taper.",
        otherwise="1.5 periods",
        metavar="SECONDS",
    )


@dataclass(frozen=True, kw_only=True)
class AnisotropySettings(Settings):
    window: float = setting(
        Number(1, 10_000), 150.0, "About how much of the well each estimate spans, in depth.", metavar="M"
    )
    overburden: str = setting(
        Choice("auto", "any"),
        "auto",
        "With auto, the times from shot to shot also count, as far as both sides of the well agree; with any, never.",
    )
