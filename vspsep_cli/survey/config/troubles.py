"""The config's `model.troubles` section: what goes wrong in a modelled recording."""

from typing import Annotated

from msgspec import Meta

from vspsep_cli.survey.config.section import Positive, Section

Share = Annotated[float, Meta(ge=0, le=1)]  # of the traces or the levels
Size = Annotated[float, Meta(ge=0, le=1000)]  # over the peak of the median trace


class Troubles(Section, frozen=True):
    """Each is off at 0."""

    spikes: Share = 0.0
    bursts: Share = 0.0
    hum: Size = 0.0
    mains: Positive = 50.0  # Hz
    clipping: Share = 0.0
    tube_waves: Size = 0.0
    tube_velocity: Positive = 1400.0  # m/s
    ringing_levels: Share = 0.0
    casing: Share = 0.0
    reversed_levels: Share = 0.0
    bias: Size = 0.0
    out_of_band: Size = 0.0

    # A fibre's own.
    common_mode: Size = 0.0
    faded_channels: Share = 0.0
    cable_ringing: Share = 0.0
