"""What may spoil a recovered reflectivity."""

from dataclasses import dataclass

from vspsep_cli.diagnostics import Diagnostic

POOR_FIT = 0.25  # of the energy


@dataclass(frozen=True)
class WavefieldFit(Diagnostic):
    """The share of a source's recorded energy that P and S waves in flat layers leave `unexplained`."""

    source: str
    unexplained: float

    @property
    def warning(self) -> str | None:
        if self.unexplained <= POOR_FIT:
            return None
        return (
            f"P and S waves in flat layers leave {self.unexplained:.0%} of the {self.source} recordings unexplained; "
            "check the source's kind, `velocities` and `polarity`, and that the shots share one wavelet"
        )


@dataclass(frozen=True)
class MostlyUpgoing(Diagnostic):
    source: str

    @property
    def warning(self) -> str:
        return (
            f"the {self.source} recordings hold more upgoing energy than downgoing; "
            "check the order of DOWN and UP, and that depths increase downward"
        )


@dataclass(frozen=True)
class LevelsSpanStep(Diagnostic):
    top: float
    bottom: float
    fewest_levels: int

    @property
    def warning(self) -> str:
        return (
            f"the levels from {self.top:g} to {self.bottom:g} m span a step in `velocities`, which spoils the first "
            f"reflections; choose a `depth=` with {self.fewest_levels} levels in one layer"
        )


@dataclass(frozen=True)
class WaveletCut(Diagnostic):
    frequency: float  # Hz

    @property
    def warning(self) -> str:
        return (
            f"the recordings end at {self.frequency:.0f} Hz, so the wavelet comes out cut there; "
            "choose a lower `wavelet=`"
        )


@dataclass(frozen=True)
class AliasedShots(Diagnostic):
    spacing: float  # m
    frequency: float  # Hz

    @property
    def warning(self) -> str:
        return (
            f"shots {self.spacing:.0f} m apart alias S waves above {self.frequency:.0f} Hz, which is inside the "
            "wavelet's band; choose a lower `wavelet=`, or trust only the small slownesses"
        )


@dataclass(frozen=True)
class MostlyShear(Diagnostic):
    @property
    def warning(self) -> str:
        return (
            "this source sends down more S than P, so alone it shows P's reflections poorly; "
            "add an airgun or a vertical force"
        )


@dataclass(frozen=True)
class SourcesAlike(Diagnostic):
    """`contrast` is the power of the weaker mix of modes that they send down, over that of the stronger."""

    contrast: float

    @property
    def warning(self) -> str:
        return (
            "the sources are too alike to tell P from S at small slownesses, so only the reflections of the mode "
            "that they share can be trusted; pair a horizontal force with any other kind"
        )


@dataclass(frozen=True)
class Evanescent(Diagnostic):
    """The greatest slownesses, in s/km, at which each mode travels."""

    p_limit: float
    s_limit: float

    @property
    def warning(self) -> str:
        return (
            f"P and S do not travel past {self.p_limit:.3g} and {self.s_limit:.3g} s/km at this depth, "
            "so their traces there are zero"
        )
