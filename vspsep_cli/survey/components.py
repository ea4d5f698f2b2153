"""What a trace measures."""

from enum import StrEnum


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
