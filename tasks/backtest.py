"""The backtest of one territory: the forecast's own tasks, run from each past origin on what was known then."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ..common.errors import InputError
from ..common.findings import Finding, Output
from ..common.frames import Frames, stacked
from ..common.inputs import inputs_used_by
from ..common.names import BASE_SCENARIO
from ..project.settings import ForecastSettings
from ..runner.call import WHOLE
from ..runner.memory import MemoryRunner
from .territory import TerritoryRun

if TYPE_CHECKING:
    from ..common.horizon import Horizon

_NOT_SCORED = "Its sales are scored, but not its load. With only what was known then:"


def backtest(settings: ForecastSettings, inputs: Frames) -> Output:
    from ..steps.backtest.scores import backtest_territory

    return backtest_territory(settings, inputs, partial(forecast_from, settings, inputs=inputs))


def forecast_from(settings: ForecastSettings, horizon: Horizon, inputs: Frames) -> Output:
    """`class_forecast`, `total_band`, `annual_ranges`, and the tables of load if some was recorded; with findings."""
    from ..steps.backtest.origin import as_known
    from ..steps.sales import total_band

    settings, known, territory = as_known(settings, horizon, inputs)
    runner = MemoryRunner()
    run = TerritoryRun(runner, territory, runner.hold(known), horizon, {BASE_SCENARIO: settings})
    run.prepare()
    failed = Finding("backtest_load_failed", "", f"{horizon.last_actual:%Y-%m}")
    try:
        run.fit_load_model()
    except InputError as error:
        run.inputs = run.inputs.only(set(run.inputs) - set(inputs_used_by("load")))
        failed = replace(failed, message=f"{_NOT_SCORED} {error}")
    results = [handle.result for handle in run.model()]
    groups = [result.tables(BASE_SCENARIO) for result in results]
    classes = stacked(groups, "class_forecast")
    output = Output({"class_forecast": classes, "total_band": total_band(classes, stacked(groups, "residuals"))})
    output.findings += run.prepared[BASE_SCENARIO].result.parts[WHOLE].findings
    output.findings += [finding for result in results for finding in result.parts[BASE_SCENARIO].findings]
    has_load = not failed.message and ("hourly_load" in inputs or "monthly_peaks" in inputs)
    if has_load:
        try:
            for handle in (*run.load_models.values(), *run.forecast_load()):
                output.add(Output(dict(handle.result.tables()), handle.result.parts[WHOLE].findings))
        except InputError as error:
            failed, has_load = replace(failed, message=f"{_NOT_SCORED} {error}"), False
    if not has_load and settings.ranges.enabled:  # The ranges of sales, which need none of the settings of load.
        plain = {section: getattr(ForecastSettings(), section) for section in ("losses", "peak", "hourly")}
        run.settings, run.load_models = {BASE_SCENARIO: settings.model_copy(update=plain)}, {}
        ranges = next(iter(run.forecast_load())).result.tables()["annual_ranges"]
        output.tables["annual_ranges"] = ranges[ranges["measure"] == "sales_mwh"]
    output.findings += [failed] if failed.message else []
    return output
