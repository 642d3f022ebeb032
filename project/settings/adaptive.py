"""The adaptive estimator."""

from ...common.section import Section


class AdaptiveSettings(Section):
    pass
