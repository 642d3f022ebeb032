"""Monthly validation."""

from ...common.section import Section


class ValidationSettings(Section):
    pass
