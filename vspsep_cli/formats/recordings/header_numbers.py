"""Header fields as numbers, from the standard bytes unless the config names others."""

from functools import reduce
from operator import and_

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import Placing
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.headers import Field, Headers


class HeaderNumbers:
    """Only the `seismic` rows are evidence. `provenance` gathers where each fact came from, by its key in the config.

    `written` is the geometry that vspsep put in every file. Where it has put any, the config's `headers` are history.
    """

    def __init__(self, inputs: Inputs, config: Config, seismic: Mask) -> None:
        self.inputs, self.config, self.seismic = inputs, config, seismic
        self.written = reduce(and_, (file.layout.placing for file in inputs.files))
        self.standard = Placing.STANDARD in self.written
        self.named = Headers() if self.standard else config.headers
        self.provenance: dict[str, str] = {}

    def number(self, key: str | None, byte: int, scalar: int | None = None) -> Floats:
        """The field of this key in `headers`, or else the standard's at `byte`, under the scalar at its byte."""
        field: Field | None = getattr(self.named, key) if key else None
        if key:
            self.provenance[key] = f"byte {field.byte if field else byte}"
        with np.errstate(invalid="ignore"):
            values = (self.inputs.column(field.byte, field.type) if field else self.inputs.standard(byte)).astype(float)
        if field and not (np.abs(values[self.seismic]) <= np.iinfo(np.uint32).max).all():
            raise SettingsError(f"`headers.{key}`: byte {field.byte} does not hold a {field.type} on every trace")
        if field and field.scale is not None:
            return values * field.scale
        if scalar is None or (field and field.is_float):
            return values
        return trace.scaled(values, self.inputs.column(scalar))

    def height(self, key: str | None, byte: int) -> Floats:
        """An elevation or a depth, in metres."""
        return self.number(key, byte, trace.ELEVATION_SCALAR) * self.inputs.unit

    def step(self, key: str, scalar: int | None = None) -> Floats:
        """What one count of the field is worth, which is as finely as it can tell a value."""
        field: Field | None = getattr(self.named, key)
        ones = np.ones(len(self.inputs))
        if field and field.is_float:
            return 0 * ones
        if field and field.scale is not None:
            return abs(field.scale) * ones
        return ones if scalar is None else trace.scaled(ones, self.inputs.column(scalar))

    def given(self, values: Floats) -> bool:
        return bool(values[..., self.seismic].any())
