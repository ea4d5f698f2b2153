"""A survey's config. The section and field names are the YAML keys."""

from vspsep_cli.survey.config.earth import Layer, Log
from vspsep_cli.survey.config.fibre import Fibre
from vspsep_cli.survey.config.geometry import Gathers, Geometry
from vspsep_cli.survey.config.headers import Format, Headers, Polarity
from vspsep_cli.survey.config.model import ModelSettings
from vspsep_cli.survey.config.monitor import Monitor
from vspsep_cli.survey.config.section import Section


class Config(Section, frozen=True):
    velocities: list[Layer] | str | None = None
    geometry: Geometry = Geometry()
    headers: Headers = Headers()
    gathers: Gathers = Gathers()
    format: Format = Format()
    polarity: Polarity = Polarity()
    fibre: Fibre = Fibre()
    log: Log = Log()
    monitor: Monitor | None = None
    model: ModelSettings | None = None
