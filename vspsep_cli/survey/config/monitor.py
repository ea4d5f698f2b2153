"""The marine source's own hydrophone."""

from vspsep_cli.survey.config.section import Positive, Section


class Monitor(Section, frozen=True):
    """The hydrophone that records the source. The rates (m/s) say how its distances grow as the bubble rises."""

    direct_distance: Positive
    ghost_distance: Positive
    water_velocity: Positive = 1500.0
    direct_rate: float = 0.0
    ghost_rate: float = 0.0
