"""Input checks."""

from ...common.section import Section


class CheckSettings(Section):
    pass
