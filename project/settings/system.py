"""Losses, peaks and hours."""

from ...common.section import Section


class LossSettings(Section):
    pass


class PeakSettings(Section):
    pass


class HourlySettings(Section):
    pass
