"""Wave modes on the sea bed, told apart by the signs of three sensors (Gidlow and Sonnier)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import Result, method
from vspsep_cli.methods.seabed.polarity import check_sensor_signs
from vspsep_cli.survey.checks import combined
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

P_UP, S_UP, P_DOWN = 1, 2, 3  # the values in `masks`


@dataclass(frozen=True)
class MaskedModes(Result):
    """Every component, with each sample in exactly one of the three modes (equations 1 to 3, with z down).

    The paper leaves zeros open. Here a sample with no `r` is P, as at zero offset, and one with no `z` or no
    pressure is S.
    """

    gather: Gather

    @property
    def p_up(self) -> Gather:
        return self._masked(self._rising_p)

    @property
    def s_up(self) -> Gather:
        return self._masked(~(self._rising_p | self._sinking))

    @property
    def p_down(self) -> Gather:
        return self._masked(self._sinking)

    @property
    def masks(self) -> Gather:
        """The mode of each sample, one trace a station."""
        modes = np.select([self._rising_p, self._sinking], [P_UP, P_DOWN], S_UP)
        return self.gather.with_components({Component.Z: self.gather[Component.Z].with_samples(modes)})

    @cached_property
    def _sinking(self) -> Mask:
        return self._with_z(Component.HYDROPHONE) > 0

    @cached_property
    def _rising_p(self) -> Mask:
        return (self._with_z(Component.HYDROPHONE) < 0) & (self._with_z(Component.R) <= 0)

    def _with_z(self, name: Component) -> Floats:
        """Positive where this component has the sign of z. The plain product could underflow."""
        return np.sign(self.gather[Component.Z].samples) * self.gather[name].samples

    def _masked(self, mask: Mask) -> Gather:
        return self.gather.map(lambda traces: replace(traces, samples=traces.samples * mask))


@method
def mask_modes(gather: Gather) -> MaskedModes:
    sensors = combined(gather, Component.Z, Component.R, Component.HYDROPHONE)
    check_sensor_signs(sensors)
    others = {
        name: traces.with_live(traces.live & sensors.live)
        for name, traces in gather.components.items()
        if name not in sensors
    }
    return MaskedModes(gather.with_components({**others, **sensors.components}))
