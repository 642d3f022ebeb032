"""Load modifiers."""

from ...common.section import Section


class Modifier(Section):
    pass
