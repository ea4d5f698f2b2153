"""The steps that apply to a survey, and those that are left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vspsep_cli.report.survey_kind import Shooting, SurveyKind
from vspsep_cli.survey.components import Component

PICKS = "picks.csv"
DIAGNOSTICS = "diagnostics"  # the folder of each step's

_FEWEST_TO_SEPARATE = 4  # levels
_FEWEST_FOR_Q = 10  # levels
_FEWEST_FOR_ANISOTROPY = 3  # levels
_SUPPLY_SOURCE = "give `geometry.offset`, or `geometry.source` and `geometry.well`, in a config"

Input = Path | tuple[Component | None, Path]


@dataclass(frozen=True)
class Stage:
    """One command. Its `options` and `outputs` go by their Python keywords."""

    name: str
    purpose: str
    command: str
    inputs: Sequence[Input]
    outputs: Mapping[str, Path]
    options: Mapping[str, Any] = field(default_factory=dict)
    config: Path | None = None
    diagnostics: Path | None = None
    also_reads: Sequence[Path] = ()

    @property
    def target(self) -> Path:
        return next(iter(self.outputs.values()))

    @property
    def files_read(self) -> list[Path]:
        inputs = [each if isinstance(each, Path) else each[1] for each in self.inputs]
        named = [value for value in self.options.values() if isinstance(value, Path)]
        return list(dict.fromkeys([*inputs, *named, *filter(None, [self.config]), *self.also_reads]))


@dataclass(frozen=True)
class Supplied:
    """What the user gave besides the recording. `named` are the files that the config names."""

    config: Path | None = None
    named: Sequence[Path] = ()
    has_vp: bool = False
    has_vs: bool = False
    log: Path | None = None
    wavelet: str | Path | None = None


@dataclass
class Flow:
    """`left_out` has the reason for each step that a reader might miss, and `ready` is what picking starts from."""

    folder: Path
    supplied: Supplied
    ready: Sequence[Input]
    stages: list[Stage] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)

    def convert(self) -> None:
        self._prepare("convert", "Turn the recording into SEG-Y.", "converted.sgy")

    def complete(self, kind: SurveyKind) -> None:
        """Add all that applies to the recording as it now stands."""
        is_radial = self._condition(kind)
        (picks,) = self._add("pick", "Pick first breaks.", self.ready, {"output": PICKS}, at="auto")
        if kind.shooting is Shooting.UNKNOWN:
            self.left_out["Velocities"] = f"nothing says how far the source was from the well; {_SUPPLY_SOURCE}"
        else:
            self._add("time-depth", "Turn the picks into times and velocities.", [picks], {"output": "velocities.csv"})
        if kind.levels < _FEWEST_TO_SEPARATE:
            self.left_out["The separation and all that follows it"] = (
                f"a gather has {kind.levels} level(s), and it takes {_FEWEST_TO_SEPARATE}; check how gathers were told "
                "apart with `vspsep info`, or on the sea bed use `vspsep dual-sensor`"
            )
        else:
            self._reflections(kind, picks, is_radial)
        self._tie(kind, picks)
        self._anisotropy(kind, picks, is_radial)

    def made(self, name: str) -> Path | None:
        """The file of that name, if a stage makes it."""
        path = self.folder / name
        return path if any(path in stage.outputs.values() for stage in self.stages) else None

    def _condition(self, kind: SurveyKind) -> bool:
        """Returns whether the result has `z` and `r`."""
        if kind.uncorrelated:
            self._prepare("correlate", "Correlate the vibrator's records with its sweep.", "correlated.sgy")
        stack = ("stack", "Stack the repeated shots at each level.", "stacked.sgy")
        # A fibre's single shots are too noisy to show their troubles, and finding free cable takes one trace a channel.
        if kind.repeated and kind.on_fibre:
            self._prepare(*stack)
        if "clean" not in kind.done:
            self._prepare("clean", "Repair the recording's troubles.", "clean.sgy", {"table": "cleaning.csv"})
        unrotated = {Component.Z, Component.H1, Component.H2} <= set(kind.components)
        # A tool may turn between shots, so rotation comes before the stack.
        if rotates := unrotated and (kind.fixed_tool or not kind.near_vertical):
            self._prepare(
                "rotate",
                "Turn the components to vertical, radial and transverse.",
                "rotated.sgy",
                {"angles": "angles.csv"},
            )
        if kind.near_vertical and not kind.deviated and len(kind.components) > 1:
            main = kind.main_component
            self._prepare(
                "edit", f"Keep {main}, which holds the P waves at this offset.", "vertical.sgy", component=main
            )
        elif rotates or {Component.Z, Component.R, Component.T} <= set(kind.components):
            # Separating t would take a third of the job's longest step, and no later step uses it.
            self._prepare("edit", "Keep z and r, which hold the P and SV waves.", "in-plane.sgy", component=["z", "r"])
        if kind.repeated and not kind.on_fibre:
            self._prepare(*stack)
        has_radial = rotates or {Component.Z, Component.R} <= set(kind.components)
        return has_radial and (kind.deviated or not kind.near_vertical)

    def _reflections(self, kind: SurveyKind, picks: Path, is_radial: bool) -> None:
        outputs = {"up": "up.sgy", "down": "down.sgy", "residual": "residual.sgy", "quality": "quality.csv"}
        if by_mode := is_radial and self.supplied.has_vs:
            outputs |= {name: name.replace("_", "-") + ".sgy" for name in ("p_up", "p_down", "s_up", "s_down")}
        elif is_radial:
            self.left_out["P and S waves"] = "give `velocities` with `vs` in a config"
        self._add("separate", "Separate the wavefields.", self.ready, outputs, picks=picks)
        up, down = (self.folder / f"{'p-' * by_mode}{name}.sgy" for name in ("up", "down"))
        wavelet = {"wavelet": self.supplied.wavelet} if self.supplied.wavelet else {}
        purpose = "Divide the upgoing waves by the downgoing."
        (reflections,) = self._add(
            "deconvolve", purpose, [up, down], {"output": "reflections.sgy"}, picks=picks, **wavelet
        )
        if kind.near_gathers:
            self._near_vertical(kind, picks, reflections, down)
        else:
            unknown = kind.shooting is Shooting.UNKNOWN
            self.left_out["The corridor stack and Q"] = (
                f"they need a source known to be near the well; {_SUPPLY_SOURCE}"
                if unknown
                else "no source is near the well"
            )
        if not kind.near_vertical or kind.deviated:
            self._image(kind, reflections, by_mode)

    def _near_vertical(self, kind: SurveyKind, picks: Path, reflections: Path, down: Path) -> None:
        if kind.near_gathers < kind.gathers:
            reflections, down = (
                self._add(
                    "edit", "Keep the source nearest the well.", [path], {"output": f"near-{path.name}"}, **kind.nearest
                )[0]
                for path in (reflections, down)
            )
        outputs = {"output": "corridor.sgy", "section": "two-way.sgy"}
        self._add("corridor-stack", "Stack the primaries in two-way time.", [reflections], outputs, picks=picks)
        if kind.levels < _FEWEST_FOR_Q:
            self.left_out["Q"] = f"it takes at least {_FEWEST_FOR_Q} levels"
        else:
            self._add("attenuation", "Measure Q from the downgoing waves.", [down], {"output": "q.csv"}, picks=picks)

    def _image(self, kind: SurveyKind, reflections: Path, by_mode: bool) -> None:
        if not kind.located:
            self.left_out["The image"] = "it needs positions; give `geometry.source` and `geometry.well` in a config"
        elif not self.supplied.has_vp:
            self.left_out["The image"] = "it needs `velocities` in a config, which may name a copy of velocities.csv"
        else:
            # The section of a few shots is narrower than a Fresnel zone, and migration would only smear it.
            method = "kirchhoff" if kind.shooting is Shooting.WALKAWAY else "vsp-cdp"
            outputs = {"output": "image.sgy", "illumination": "illumination.sgy"}
            self._add("image", "Image the beds beside the well.", [reflections], outputs, method=method)
            if by_mode:
                converted = {"output": "s-image.sgy"}
                self._add(
                    "image", "Image them by converted waves.", [self.folder / "s-up.sgy"], converted, method=method
                )

    def _tie(self, kind: SurveyKind, picks: Path) -> None:
        if self.supplied.log is None:
            self.left_out["The tie"] = "give a sonic log with `log=`, or name a LAS file as `velocities` in a config"
        elif kind.shooting is Shooting.UNKNOWN:
            self.left_out["The tie"] = f"it needs vertical times; {_SUPPLY_SOURCE}"
        else:
            outputs = {"drift": "drift.csv", "calibrated": "calibrated.csv", "synthetic": "synthetic.sgy"}
            options: dict[str, Any] = {"wavelet": self.supplied.wavelet} if self.supplied.wavelet else {}
            if (corridor := self.made("corridor.sgy")) and (kind.gathers == 1 or not kind.near_vertical):
                outputs, options = outputs | {"match": "match.csv"}, options | {"with": corridor}
            self._add("tie", "Tie the sonic log to the VSP.", [self.supplied.log], outputs, picks=picks, **options)

    def _anisotropy(self, kind: SurveyKind, picks: Path, is_radial: bool) -> None:
        if kind.shooting is not Shooting.WALKAWAY:
            return
        if not is_radial or kind.levels < _FEWEST_FOR_ANISOTROPY:
            self.left_out["Anisotropy"] = f"it needs horizontal components at {_FEWEST_FOR_ANISOTROPY} or more levels"
        elif not self.supplied.has_vs:
            self.left_out["Anisotropy"] = "give `velocities` with `vs` in a config"
        else:
            self._add(
                "anisotropy", "Measure Thomsen's parameters.", self.ready, {"output": "anisotropy.csv"}, picks=picks
            )

    def _prepare(self, command: str, purpose: str, name: str, tables: Mapping[str, str] = {}, **options: Any) -> None:
        self.ready = self._add(command, purpose, self.ready, {"output": name, **tables}, **options)[:1]

    def _add(
        self, command: str, purpose: str, inputs: Sequence[Input], outputs: Mapping[str, str], **options: Any
    ) -> list[Path]:
        paths = {keyword: self.folder / name for keyword, name in outputs.items()}
        earlier = sum(stage.command == command for stage in self.stages)
        name = f"{command}-{earlier + 1}" if earlier else command
        diagnostics, supplied = self.folder / DIAGNOSTICS / f"{name}.json", self.supplied
        self.stages.append(
            Stage(name, purpose, command, inputs, paths, options, supplied.config, diagnostics, supplied.named)
        )
        return list(paths.values())
