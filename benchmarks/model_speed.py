"""CPU seconds per series to fit and forecast 36 months: loadbook's default beside statsforecast's, as JSON.

    python benchmarks/model_speed.py PANEL_FOLDER [FOLDER_WITH_STATSFORECAST]

loadbook's time is a whole model step: the equations for customers and sales, bands, statistics and tables. The peers
run in a process of their own, because statsforecast needs an older pandas. Each side's first series is a warm-up.
"""

import json
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd

MONTHS = 36
EVERY = 20
"""One territory in this many is timed."""


def mean_seconds(calls: list[Callable[[], object]]) -> float:
    calls[0]()
    start = time.process_time()
    for call in calls:
        call()
    return (time.process_time() - start) / len(calls)


def sample(panel: Path) -> list[str]:
    return sorted(pd.read_csv(panel / "sales.csv")["territory"].unique())[::EVERY]


def loadbook(panel: Path) -> dict[str, float]:
    from functools import partial

    from loadbook.common.horizon import Horizon
    from loadbook.project.settings import Settings
    from loadbook.readers.options import InputOptions
    from loadbook.readers.read import read_input
    from loadbook.steps.prepare.variables import prepare
    from loadbook.steps.sales import SalesCase, class_groups, forecast_group
    from loadbook.steps.territories import split

    settings, calls = Settings.model_validate({"drivers": {"extend": "recent_growth"}}), []
    read = {
        name: split(name, read_input(name, panel, [panel / f"{name}.csv"], InputOptions(), "UTC").tables[name])
        for name in ("sales", "degree_days", "drivers")
    }
    for territory in sample(panel):
        inputs = {name: parts[territory.casefold()] for name, parts in read.items()}
        inputs["sales"] = inputs["sales"].assign(in_fit=True)
        horizon = Horizon(inputs["sales"]["month"].max(), MONTHS)
        tables = prepare(settings, horizon, inputs).tables
        for group in class_groups(
            {"base": settings}, [(name, "all") for name in inputs["sales"]["customer_class"].unique()]
        ):
            own = tables["variables"][tables["variables"]["customer_class"].isin(group.classes)]
            case = SalesCase(settings, own, tables["drivers"], tables["drivers_extended"])
            calls.append(partial(forecast_group, group, horizon, {"base": case}))
    return {"loadbook": mean_seconds(calls)}


def peers(panel: Path) -> dict[str, float]:
    from statsforecast.models import AutoARIMA, AutoETS

    warnings.simplefilter("ignore")
    sales = pd.read_csv(panel / "sales.csv")
    weather = pd.read_csv(panel / "degree_days.csv").set_index(["territory", "month"]).astype(float)
    arima, ets = [], []
    for (territory, _), own in sales[sales["territory"].isin(sample(panel))].groupby(["territory", "customer_class"]):
        y, x = own["sales_mwh"].to_numpy(), weather.loc[territory].loc[own["month"]].to_numpy()
        arima.append(
            lambda y=y, x=x: AutoARIMA(season_length=12).fit(y, X=x).predict(MONTHS, X=x[-MONTHS:], level=[95])
        )
        ets.append(lambda y=y: AutoETS(12).fit(y).predict(MONTHS, level=[95]))
    return {"AutoARIMA": mean_seconds(arima), "AutoETS": mean_seconds(ets)}


if __name__ == "__main__":
    if sys.argv[1] == "--peers":
        print(json.dumps(peers(Path(sys.argv[2]))))
    else:
        environment = os.environ | ({"PYTHONPATH": sys.argv[2]} if sys.argv[2:] else {})
        theirs = subprocess.check_output([sys.executable, __file__, "--peers", sys.argv[1]], env=environment)
        print(json.dumps(loadbook(Path(sys.argv[1])) | json.loads(theirs)))
