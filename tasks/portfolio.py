"""The task that adds up a portfolio's hours to find its coincident peak, and its wiring."""

from functools import partial

from ..common.findings import Output
from ..runner.runner import Handle, Runner
from ..warehouse.contents import Contents
from ..warehouse.store import Tables
from .territory import TerritoryRun

_FROM_MEMBERS = ("shared_weather_hours", "peak_demand", "annual_peak")


def share_calendar(runs: list[TerritoryRun]) -> None:
    """Where several members have hourly load, asks each for its hours, on the calendar of the last to start."""
    metered = _metered(runs)
    start = max((run.horizon.start.date() for run in metered), default=None)
    for run in metered if len(metered) > 1 else ():
        run.shared_calendar = start


def add_up_peaks(runner: Runner, runs: list[TerritoryRun], contents: Contents) -> list[Handle]:
    """One task for each scenario, once every member's load is forecast. None where no member has hourly load."""
    if len(runs) < 2 or not (metered := _metered(runs)):
        return []
    handles = {
        scenario: runner.submit(
            portfolio_peaks,
            f"add up the portfolio's peaks, {scenario}",
            names=[run.territory.name for run in runs],
            metered={run.territory.name: run.loads[scenario].tables(names=_FROM_MEMBERS) for run in metered},
        )
        for scenario in runs[0].settings
    }
    runner.wait("Adding up the portfolio's peaks", handles.values())
    runner.finish()
    for scenario, handle in handles.items():
        for territory, part in handle.result.parts.items():
            contents.add(handle.step, part, territory, scenario)
    return list(handles.values())


def portfolio_peaks(names: list[str], metered: dict[str, Tables]) -> dict[str, Output]:
    """Each reading of a member is a fresh one, so that its hours are let go before the next member's are read."""
    from ..steps.load import portfolio

    return portfolio.portfolio_peaks(
        {name: partial(metered[name].only, _FROM_MEMBERS) if name in metered else dict for name in names}
    )


def _metered(runs: list[TerritoryRun]) -> list[TerritoryRun]:
    return [run for run in runs if "hourly_load" in run.inputs]
