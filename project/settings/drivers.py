"""Economic drivers."""

from ...common.section import Section


class DriverSettings(Section):
    pass
