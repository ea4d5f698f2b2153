"""What the sparse inversion asks of the waves that it fits to a window."""

from typing import Protocol

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.modes.settings import RadonSettings

NEIGHBOURHOOD = 0.8  # slowness steps; the standard deviation over which variances are shared
GRAZING_NOTCH = 0.7  # what is taken off grazing waves, whose direction a window cannot tell
SPARSITY = 0.85  # the power of the envelope's energy that makes a variance: 0 is least squares, 1 the sparsest

# A mode's rising slownesses (s/m), the spectrum at each, and the depth (m) at which they are timed.
PanelSpectra = tuple[Floats, Complexes, float]


class Stack(Protocol):
    """L, between amplitudes (part, wave, frequency) and spectra (level, r or z, frequency), as `core` has it."""

    @property
    def amplitude_shape(self) -> tuple[int, ...]: ...

    def forward(self, amplitudes: Complexes, out: Complexes) -> Complexes: ...

    def stack(self, spectra: Complexes, out: Complexes) -> Complexes: ...

    def covariance(self, variances: Floats, out: Complexes) -> Complexes: ...


class Basis(Protocol):
    """Each wave has two parts: the motion that the velocities predict, and that across it."""

    @property
    def stack(self) -> Stack: ...

    def shares(self, upgoing: float) -> Floats:
        """Variances that are even over directions and sum to 1, before those of upgoing waves are multiplied."""

    def sharing(self) -> Floats:
        """The matrix that averages energy over neighbouring waves of a kind, and never between up and down."""

    def by_kind(self, spectra: Complexes, settings: RadonSettings) -> Complexes:
        """(level, kind, r or z or amplitude, frequency). The fans act on the amplitudes alone."""

    def panels(self, spectra: Complexes, settings: RadonSettings) -> list[PanelSpectra]:
        """Of P, and of S unless in water, through the fans."""
