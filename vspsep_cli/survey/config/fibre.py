"""What an interrogator's file may not say about its fibre."""

from vspsep_cli.survey.config.section import Positive, Section


class Fibre(Section, frozen=True):
    gauge_length: Positive | None = None  # m
