"""Backtests."""

from ...common.section import Section


class BacktestSettings(Section):
    pass
