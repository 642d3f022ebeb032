"""Meter-read schedules."""

from ...common.section import Section


class BillingSettings(Section):
    pass
