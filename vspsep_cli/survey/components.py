"""What a trace measures."""

from enum import StrEnum


class Quantity(StrEnum):
    """Geophones are taken to give particle velocity. Compression and extension are the positive signs."""

    PARTICLE_VELOCITY = "particle velocity"
    PRESSURE = "pressure"
    STRAIN = "strain"
    STRAIN_RATE = "strain rate"


class Component(StrEnum):
    """`z` is down, `r` away from the source, and `h2` and `t` are 90° clockwise from `h1` and `r` seen from above."""

    Z = "z"
    H1 = "h1"
    H2 = "h2"
    R = "r"
    T = "t"
    HYDROPHONE = "hydrophone"
    P = "p"
    S = "s"
    ALONG_RAY = "along-ray"
    NORMAL_TO_RAY = "normal-to-ray"
    STRAIN_RATE = "strain-rate"
    STRAIN = "strain"

    @property
    def quantity(self) -> Quantity:
        return _QUANTITIES.get(self, Quantity.PARTICLE_VELOCITY)

    @property
    def on_fibre(self) -> bool:
        return self.quantity in (Quantity.STRAIN, Quantity.STRAIN_RATE)


_QUANTITIES = {
    Component.HYDROPHONE: Quantity.PRESSURE,
    Component.STRAIN_RATE: Quantity.STRAIN_RATE,
    Component.STRAIN: Quantity.STRAIN,
}
