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
