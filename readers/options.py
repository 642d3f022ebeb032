"""How to read one input."""

from ..common.section import Section


class InputOptions(Section):
    pass
