"""The page's chapters, each made from whichever products exist."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from vspsep_cli.errors import VspsepError
from vspsep_cli.plotting.sections import Scale, Section, gather_sections
from vspsep_cli.plotting.selection import chosen_gather, has_short_array
from vspsep_cli.report.evidence import RAW, READY, UNCLEANED, Evidence
from vspsep_cli.report.page import Chapter, Page, Rows
from vspsep_cli.report.verdict import Verdict
from vspsep_cli.report.views import View
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.datums import FOOT
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

_MOST_GATHERS = 3  # that are shown
_MOST_ROWS = 12  # of a table; the file has the rest
_LONGEST_PICKS = 1_500_000  # characters that the page holds; a longer table is read from the user's own copy


def report_page(evidence: Evidence) -> tuple[Page, dict[str, str]]:
    """The page, and why any chapter is missing from it. One that cannot be drawn leaves the rest standing."""
    writer, chapters, failures = _Writer(evidence), [], {}
    for write in writer.in_order:
        try:
            chapters += [chapter] if (chapter := write()) else []
        except VspsepError as error:
            failures[f"The page's chapter on {write.__name__.replace('_', ' ')}"] = str(error)
    verdict = Verdict.of(replace(evidence, failures={**evidence.failures, **failures}))
    return Page(evidence.title, f"{evidence.kind}.", verdict, chapters, writer.picks_for(chapters)), failures


class _Writer:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.products, self.kind = evidence, evidence.products, evidence.kind
        self.in_order: Sequence[Callable[[], Chapter | None]] = (
            *(self.geometry, self.cleaning, self.picks, self.velocities, self.wavefields, self.modes, self.spectra),
            *(self.corridor, self.image, self.tie, self.rock, self.history),
        )

    def geometry(self) -> Chapter | None:
        if (survey := self.products.survey(RAW)) is None:
            return None
        stations, span, first = survey.stations, self.evidence.span, survey[0]
        facts = {
            "Gathers": f"{len(survey):,}",
            "Levels": f"{stations.level.max() + 1:,}",
            "Measured depth": span(stations.measured_depth.min(), stations.measured_depth.max()),
            "Vertical depth": span(stations.depth.min(), stations.depth.max()) if self.kind.deviated else "",
            "Offset": span(stations.offset.min(), stations.offset.max())
            if stations.offset.any() or self.kind.near_gathers
            else "unknown",
            "Components": ", ".join(self.kind.components),
            "Samples": f"{first.sample_count:,} at {1e3 * first.interval:g} ms",
        }
        given = {name: value for name, value in facts.items() if value}
        return Chapter(
            "geometry",
            "Geometry",
            tables=[[list(given), list(given.values())]],
            figures=self.products.figure(RAW, style="well"),
        )

    def cleaning(self) -> Chapter | None:
        if (repairs := self.products.table("cleaning.csv")) is None:
            return None
        if not len(repairs["trouble"]):
            return Chapter("cleaning", "Cleaning", ["No trouble was found, and no sample was changed."])
        rows = [["Trouble", "Findings", "Components", "Measured depth"]]
        for trouble in dict.fromkeys(repairs["trouble"].tolist()):
            found = repairs.select(repairs["trouble"] == trouble)
            depths = found["measured_depth"]
            where = "all levels" if np.isnan(depths).any() else self.evidence.span(depths.min(), depths.max())
            rows.append([trouble, f"{len(depths):,}", ", ".join(dict.fromkeys(found["component"].tolist())), where])
        views = []
        for view in self._views({"Before": UNCLEANED, "After": "clean.sgy"}):
            before, after = view.layers.values()
            views.append(
                replace(view, layers={**view.layers, "Removed": replace(after, samples=before.samples - after.samples)})
            )
        return Chapter("cleaning", "Cleaning", ["`cleaning.csv` has a row for each finding."], [rows], views)

    def picks(self) -> Chapter | None:
        if not (picks := self.products.picks()):
            return None
        numbered = replace(picks, time=np.arange(len(picks.time), dtype=float))
        views = self._views({"Picked": READY}, rows=lambda gather: numbered.listed_for(gather.stations))
        views = [replace(view, layers={"Picked": view.layers["Picked"].normalised()}, clip=100) for view in views]
        text = (
            "Each trace has a peak of 1. To correct a pick, press Correct picks and click; then save, and run `make`."
        )
        return Chapter("picks", "First breaks", [text], views=views)

    def velocities(self) -> Chapter | None:
        figures = self.products.figure("velocities.csv", size=(9, 4.6))
        text = "Times are vertical, from the datum. `velocities.csv` has a row for each level."
        return Chapter("velocities", "Velocities", [text], figures=figures) if figures else None

    def wavefields(self) -> Chapter | None:
        if (quality := self.products.table("quality.csv")) is None:
            return None
        columns = {"record": ("Record", ".0f"), "component": ("Component", ""), "method": ("Method", "")}
        rows, more = _rows(quality, columns | {"expected_db": ("Expected score (dB)", ".0f")}, "quality.csv")
        views = self._views({"Input": READY, "Upgoing": "up.sgy", "Downgoing": "down.sgy", "Residual": "residual.sgy"})
        text = "The three parts sum to the input. A reflection in the residual is one that the separation has lost."
        return Chapter("wavefields", "Up and down", [text, *more], [rows], views)

    def modes(self) -> Chapter | None:
        if not self.products.survey("p-up.sgy"):
            return None
        names = {"P down": "p-down.sgy", "P up": "p-up.sgy", "S down": "s-down.sgy", "S up": "s-up.sgy"}
        return Chapter(
            "modes",
            "P and S",
            ["Each is a wave's amplitude along its own direction of motion."],
            views=self._views(names),
        )

    def spectra(self) -> Chapter | None:
        names = (UNCLEANED if self.products.survey("clean.sgy") else READY, "down.sgy", "up.sgy", "residual.sgy")
        figures = self.products.figure(*names, style="spectrum", component=[self.kind.main_component], size=(9, 4.2))
        return Chapter("spectra", "Spectra", figures=figures) if figures else None

    def corridor(self) -> Chapter | None:
        main = "p" if self.products.survey("p-up.sgy") else self.kind.main_component
        if (section := self.products.survey("two-way.sgy")) is None:
            return None
        times = (recorded := section[0]).times[
            np.any([each.samples.any(axis=0) for each in recorded.components.values()], axis=0)
        ]
        shown = {"time": (times[0], times[-1])} if len(times) > 1 else {}
        components = [main] if main in recorded else []
        figures = self.products.figure(
            "two-way.sgy", "corridor.sgy", component=components, scale="each", size=(9, 6.2), **shown
        )
        text = "Primaries lie flat in two-way time, and reach the first breaks at the depth of their bed."
        return Chapter("corridor", "Corridor stack", [text], figures=figures)

    def image(self) -> Chapter | None:
        on_top = {"well": READY} | ({"overlay": "corridor.sgy"} if self.products.exists("corridor.sgy") else {})
        figures = self.products.figure("image.sgy", size=(9, 6.2), **on_top)
        figures += self.products.figure("s-image.sgy", well=READY, size=(9, 6.2))
        figures += self.products.figure("illumination.sgy", well=READY, size=(9, 4.5), clip=100, colour_map="PuOr_r")
        text = (
            "Trust the image only where the illumination, in the last picture, is strong. Every event is taken for a "
            "primary that came down as P, so multiples and waves that came down as S appear as false beds."
        )
        return Chapter("image", "Image", [text], figures=figures) if figures else None

    def tie(self) -> Chapter | None:
        figures = self.products.figure("calibrated.csv", "drift.csv", "synthetic.sgy", "corridor.sgy", style="tie")
        return Chapter("tie", "Tie to the log", figures=figures) if figures else None

    def rock(self) -> Chapter | None:
        depth = "ft" if self.evidence.feet else "m"
        tables, text = (
            [],
            ["Each uncertainty is one standard deviation. A blank is a value that the data cannot settle."],
        )
        for name, columns in {
            "q.csv": {
                "top": (f"Top ({depth})", ".0f"),
                "q": ("Q", ".0f"),
                "q_uncertainty": ("±", ".0f"),
                "reason": ("Why not", ""),
            },
            "anisotropy.csv": {
                "depth": (f"Depth ({depth})", ".0f"),
                "vp": (f"Vertical vp ({depth}/s)", ".0f"),
                "epsilon": ("ε", ".3f"),
                "epsilon_uncertainty": ("±", ".3f"),
                "delta": ("δ", ".3f"),
                "delta_uncertainty": ("±", ".3f"),
                "reason": ("Why not", ""),
            },
        }.items():
            if (table := self.products.table(name)) is not None:
                lengths = {
                    key: table[key] / FOOT
                    for key in ("top", "depth", "vp")
                    if self.evidence.feet and key in table.columns
                }
                rows, more = _rows(Table({**table.columns, **lengths}), columns, name)
                tables.append(rows)
                text += more
        return Chapter("rock", "Q and anisotropy", text, tables) if tables else None

    def history(self) -> Chapter:
        raw = self.products.survey(RAW)
        listings = {
            "Done before this job": [str(step) for step in raw.history] if raw else [],
            "This job, which the Makefile repeats": self.evidence.commands,
            "The recording's text header": self.evidence.text_header,
        }
        return Chapter("history", "History", listings=listings)

    def picks_for(self, chapters: Sequence[Chapter]) -> dict[str, Any] | None:
        """The times of the rows that are shown, and the table to save them in."""
        shown = [view.pick_rows for chapter in chapters for view in chapter.views if view.pick_rows is not None]
        if not shown or not (picks := self.products.picks()):
            return None
        times = {
            int(row): float(picks.time[row])
            for row in np.concatenate(shown)
            if row >= 0 and np.isfinite(picks.time[row])
        }
        text = self.products.picks_text()
        return {"times": times, "count": len(picks.time), "text": text if len(text) <= _LONGEST_PICKS else None}

    @cached_property
    def _numbers(self) -> Sequence[int | None]:
        """The nearest, a middle and the farthest gather, counted from 1; or None, for one level's shots."""
        survey = self.products.survey(READY) or self.products.survey(RAW)
        if survey is None or has_short_array(survey):
            return [None]
        by_offset = np.argsort([survey.stations.offset[span.start] for span in survey.table.gathers], kind="stable")
        return (by_offset[np.unique(np.linspace(0, len(survey) - 1, _MOST_GATHERS).round().astype(int))] + 1).tolist()

    def _views(self, names: Mapping[str, str], rows: Callable[[Gather], np.ndarray] | None = None) -> list[View]:
        """For each chosen gather and each component, that section of each named survey."""
        surveys = {title: survey for title, name in names.items() if (survey := self.products.survey(name))}
        views = []
        for number in self._numbers:
            read = {title: chosen_gather(survey, number, None) for title, survey in surveys.items()}
            first, which = next(iter(read.values()))
            pick_rows = np.nan_to_num(rows(first), nan=-1).astype(int) if rows else None
            for layers in zip(
                *(self._sections(title, gather, by_trace=not rows) for title, (gather, _) in read.items()), strict=True
            ):
                component = str(layers[0].component) * (len({layer.component for layer in layers}) == 1)
                if component != Component.T:
                    label = ", ".join(filter(None, [which, component])) or "all levels"
                    views.append(View(label, dict(zip(read, layers, strict=True)), pick_rows))
        return views

    def _sections(self, title: str, gather: Gather, *, by_trace: bool) -> Iterator[Section]:
        """`by_trace` shows the repeated shots of a level side by side."""
        for section in sorted(gather_sections(title, gather), key=lambda each: list(Component).index(each.component)):
            if by_trace and len(np.unique(section.positions)) < len(section.positions):
                section = replace(
                    section, positions=np.arange(len(section.positions)) + 1.0, across=Scale("Trace, from the top down")
                )
            yield section.in_unit("ft", 1 / FOOT) if self.evidence.feet else section


def _rows(table: Table, columns: Mapping[str, tuple[str, str]], name: str) -> tuple[Rows, list[str]]:
    """Each column's heading and format; and a sentence if rows had to be left out."""

    def cell(value: Any, form: str) -> str:
        return value if isinstance(value, str) else "" if np.isnan(value) else format(value, form)

    held = {key: column for key, column in columns.items() if key in table.columns}
    count = len(table[next(iter(held))])
    rows = [[cell(table[key][row], form) for key, (_, form) in held.items()] for row in range(min(count, _MOST_ROWS))]
    more = [f"The table has the first {_MOST_ROWS} of the {count:,} rows of `{name}`."] * (count > _MOST_ROWS)
    return [[heading for heading, _ in held.values()], *rows], more
