"""What is known of the rock."""

from vspsep_cli.survey.config.section import Section


class Layer(Section, frozen=True):
    top: float
    vp: float
    vs: float | None = None
    density: float | None = None
    q: float | None = None
    epsilon: float | None = None
    delta: float | None = None


class Log(Section, frozen=True):
    """A LAS file's curves, by name. `reference` is the height of its zero depth above the datum (m)."""

    vp: str | None = None
    vs: str | None = None
    density: str | None = None
    depth: str | None = None
    reference: float | None = None
