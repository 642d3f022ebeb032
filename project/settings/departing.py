"""Departing load."""

from ...common.section import Section


class DepartingSettings(Section):
    pass
