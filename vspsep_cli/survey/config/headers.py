"""How to read a contractor's file."""

from typing import Annotated, Literal

from msgspec import Meta

from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.section import Section

Byte = Annotated[int, Meta(ge=1, le=239)]
Codes = int | list[int] | None
WarnedByte = Literal[
    31, 33, 35, 99, 101, 103, 105, 107, 121, 123, 125, 169, 203, 205, 215, 217, 3249, 3251, 3253, 3257, 3259, 3513
]
SampleFormat = Literal[
    "ibm", "ieee", "ieee64", "int8", "int16", "int24", "int32", "int64", "uint8", "uint16", "uint24", "uint32", "uint64"
]


class Field(Section, frozen=True):
    """A number in the trace header. `scale` replaces the header's scalar."""

    byte: Byte
    type: Literal["int16", "uint16", "int32", "uint32", "float32", "ibm"] | None = None
    scale: float | None = None

    @property
    def is_float(self) -> bool:
        return self.type in ("float32", "ibm")


class ComponentField(Section, frozen=True):
    """Either a byte and each component's codes in it, or the components' order, `run` traces of each at a time."""

    byte: Byte | None = None
    type: Literal["int16", "int32"] | None = None
    z: Codes = None
    h1: Codes = None
    h2: Codes = None
    r: Codes = None
    t: Codes = None
    hydrophone: Codes = None
    strain_rate: Codes = None
    strain: Codes = None
    order: Annotated[list[Component], Meta(min_length=1)] | None = None
    run: Annotated[int, Meta(ge=1, le=2**31)] = 1

    @property
    def codes(self) -> dict[int, Component]:
        return {code: name for name, code in self._pairs()}

    def _pairs(self) -> list[tuple[Component, int]]:
        given = [(name, getattr(self, name.replace("-", "_"), None)) for name in Component]
        lists = [(name, [codes] if isinstance(codes, int) else codes or []) for name, codes in given]
        return [(name, code) for name, codes in lists for code in codes]

    def __post_init__(self) -> None:
        by_code = self.byte is not None
        if by_code != bool(self.codes) or by_code == (self.order is not None):
            raise ValueError("give a byte and its codes, as {byte: 25, z: 1, r: 2}, or an order, as {order: [z, r]}")
        if len(self.codes) < len(self._pairs()):
            raise ValueError("two components have the same code")


class Headers(Section, frozen=True):
    """A contractor's own bytes. `first_break` is in milliseconds, as all of SEG-Y's times are."""

    component: ComponentField | None = None
    depth: Field | None = None
    record: Field | None = None
    offset: Field | None = None
    source_x: Field | None = None
    source_y: Field | None = None
    source_depth: Field | None = None
    receiver_x: Field | None = None
    receiver_y: Field | None = None
    first_break: Field | None = None


class Format(Section, frozen=True):
    """Overrides for what a file's headers get wrong. `apply` and `ignore` name header fields by their bytes."""

    interval: Annotated[float, Meta(ge=1e-9, lt=1)] | None = None
    samples: Annotated[int, Meta(ge=1)] | None = None
    sample_format: SampleFormat | None = None
    byte_order: Literal["big", "little"] | None = None
    units: Literal["metres", "feet"] | None = None
    start: float | None = None
    apply: tuple[Literal[105, 107, 121, 169, 205], ...] = ()
    ignore: tuple[WarnedByte, ...] = ()


class Polarity(Section, frozen=True):
    """Which way `z` is positive, and the sign of a compression on the hydrophone, as they are stored.

    Left unsaid, they are down and positive.
    """

    z: Literal["down", "up"] | None = None
    hydrophone: Literal["positive", "negative"] | None = None

    @property
    def reversed(self) -> frozenset[Component]:
        stored_reversed = {Component.Z: self.z == "up", Component.HYDROPHONE: self.hydrophone == "negative"}
        return frozenset(name for name, is_reversed in stored_reversed.items() if is_reversed)
