"""Equations."""

from ...common.section import Section


class Equation(Section):
    pass
