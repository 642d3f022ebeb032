"""What metered load says about the level from which default sales equations start.

Bills lag and are corrected, so a sales model is a percent or two unsure of where sales stand. Meters are not.
"""

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...common.names import BASE_SCENARIO
from ...project.settings import ForecastSettings
from ..sales import SalesCase, SalesParts, class_groups, forecast_group
from .calendar_sales import calendar_sales
from .level import ratio_months, recent_ratio
from .model import LoadModel
from .months import Months

MOST_CORRECTION = 0.02
"""In logs. A larger difference is more likely a change in what the meters cover than an error of the sales model."""
LEAST_MONTHS = 10
_WITH_NORMALS = ("hdd", "cdd", "billing_days")


def metered_level(timezone: str, last_actual: pd.Timestamp, variables: pd.DataFrame, model: LoadModel | None) -> Output:
    """The log of metered load over sales times the loss ratio, both as they stood at the end of history.

    Each side is the last year's real weather run through its own model. The sales side is the default equation of
    every class, whatever the settings say, so that no class's equation changes another's forecast.
    """
    if model is None or "latest_mwh" not in model.months:
        return Output()
    settings, horizon = ForecastSettings(timezone=timezone), Horizon(last_actual, 1)
    variables = variables[variables["month"] < horizon.end]
    variables = variables.assign(added_back_mwh=0.0, **{f"normal_{name}": variables[name] for name in _WITH_NORMALS})
    series = list(dict.fromkeys(zip(variables["customer_class"], variables["region"], strict=True)))
    drivers, groups = pd.DataFrame({"month": variables["month"].unique()}), []
    for group in class_groups({BASE_SCENARIO: settings}, series):
        case = SalesCase(settings, variables[variables["customer_class"].isin(group.classes)], drivers)
        groups.append(forecast_group(group, horizon, {BASE_SCENARIO: case})[BASE_SCENARIO].tables)
    sales = SalesParts.of(groups)
    delivered = calendar_sales(variables, pd.concat([tables["region_forecast"] for tables in groups]))
    months = Months.of(delivered.tables["calendar_sales"], sales.classes, model, horizon, timezone)

    first = months.history - 12
    at = months.with_load[months.with_load >= first]
    latest_mwh = model.months.set_index("month")["latest_mwh"].reindex(months.dates[at]).to_numpy()
    if len(at) < LEAST_MONTHS or not (latest_mwh > 0).all():
        return Output()
    held_mwh = sales.reference_mwh.sum(axis=(0, 1))[at - first].sum() + months.unbilled_change_mwh[at].sum()
    kept = 1 - recent_ratio(months, ratio_months(settings.losses, months))
    implied = float(np.log(kept * latest_mwh.sum() / held_mwh)) if held_mwh > 0 else 0.0
    # A merger too recent for the bills to tell from an outlier is plain in the meters, and is followed in full.
    most = MOST_CORRECTION + abs(float(np.log(months.to_latest[at[0]])))
    level = round(float(np.clip(implied, -most, most)), 3)
    message = (
        f"By metered load, sales stood {np.expm1(implied):+.1%} from where their own history puts them at its end. "
        f"Default sales equations start {np.expm1(level):+.1%} from there."
    )
    severity = "warning" if abs(implied) > 2.5 * MOST_CORRECTION else "note"
    finding = Finding("first_year_level", message, severity=severity, size_pct=100 * implied)
    return Output({"metered_level": pd.DataFrame({"log_level": [level]})}, [finding])
