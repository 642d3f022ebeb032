"""Runs the sales step as a flow does, on synthetic series given as arrays."""

import numpy as np
import pandas as pd

from loadbook.common.findings import Output
from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.steps.sales import SalesCase, class_groups, forecast_group


def run_groups(settings, horizon, prepared, inputs=None, **case):
    """`settings` maps scenarios to settings, and so does the result to each one's tables and findings."""
    variables = prepared["variables"]
    series = list(dict.fromkeys(zip(variables.customer_class, variables.region, strict=True)))
    done = {}
    for group in class_groups(settings, series):
        cases = {
            scenario: SalesCase(
                own,
                variables[variables.customer_class.isin(group.classes)],
                prepared["drivers"],
                prepared.get("drivers_extended"),
                inputs or {},
                [done[name][scenario].tables["series_values"] for name in group.needs],
                **case,
            )
            for scenario, own in settings.items()
        }
        done[group.name] = forecast_group(group, horizon, cases)
    return {scenario: _joined([outputs[scenario] for outputs in done.values()]) for scenario in settings}


def _joined(outputs):
    names = {name for output in outputs for name in output.tables}
    return Output(
        {name: pd.concat([o.tables[name] for o in outputs if name in o.tables], ignore_index=True) for name in names},
        [finding for output in outputs for finding in output.findings],
    )


class Utility:
    """Two years of lead-in, history from January 2010, then the horizon. Arrays cover all of `months`."""

    def __init__(self, history=120, ahead=24, seed=0):
        self.months = pd.date_range("2008-01", periods=24 + history + ahead, freq="MS")
        self.past, self.future = slice(24, 24 + history), slice(24 + history, None)
        self.horizon = Horizon(self.months[23 + history], ahead)
        self.random = np.random.default_rng(seed)
        self.step = np.arange(len(self.months), dtype=float)
        season = np.cos(2 * np.pi * self.step / 12)
        self.hdd = np.maximum(300 + 400 * season + self.noise(40), 0)
        self.cdd = np.maximum(100 - 200 * season + self.noise(30), 0)
        self.billing_days = 30.4 + self.noise(0.8)
        self.drivers = {}
        self._series = {}

    def noise(self, sd):
        return self.random.normal(0, sd, len(self.months))

    def add(self, sales, customers=1000.0, name="home", region="all", **columns):
        is_past = (self.step >= self.past.start) & (self.step < self.past.stop)
        billed = {"sales_mwh": sales, "customers": customers, "revenue_usd": columns.pop("revenue_usd", np.nan)}
        frame = pd.DataFrame({key: np.where(is_past, values, np.nan) for key, values in billed.items()})
        priced = frame[(frame.revenue_usd > 0) & (frame.sales_mwh > 0)]
        frame["bundled_cents_per_kwh"] = priced.revenue_usd / priced.sales_mwh / 10
        weather = {"hdd": self.hdd, "cdd": self.cdd, "billing_days": self.billing_days}
        weather |= {f"normal_{key}": values for key, values in weather.items()}
        weather |= {f"normal_{key}": values for key, values in columns.items() if key.startswith("calendar_")}
        rest = {"in_fit": frame.sales_mwh.notna(), "added_back_mwh": 0.0, "total_billing_days": 21 * self.billing_days}
        self._series[name, region] = frame.assign(
            customer_class=name,
            region=region,
            month=self.months,
            is_forecast=self.step >= self.past.stop,
            calendar_days=self.months.days_in_month.astype(float),
            **(weather | rest | columns),
        )
        return self

    def prepared(self):
        return {
            "variables": pd.concat(self._series.values(), ignore_index=True),
            "drivers": pd.DataFrame({"month": self.months, **self.drivers}),
        }

    def run(self, settings=None, inputs=None, elsewhere=(), **case):
        """Customers are held at their last count unless the settings say otherwise."""
        given = {"class_defaults": {"customers": {"kind": "latest"}}} | (settings or {})
        return run_groups(
            {"base": Settings(**given).allowing(elsewhere)}, self.horizon, self.prepared(), inputs, **case
        )["base"]

    def fit(self, inputs=None, **sales):
        return self.run({"classes": {"home": {"sales": sales}}}, inputs)


def rows(output, table, equation="home.sales"):
    frame = output.tables[table]
    return frame[frame.equation == equation]


def coefficients(output, equation="home.sales", column="coefficient"):
    return rows(output, "coefficients", equation).set_index("term")[column]


def forecast(output, column="sales_mwh", name="home"):
    frame = output.tables["class_forecast"]
    return frame.loc[frame.customer_class == name, column].to_numpy()


def finding(output, code):
    (found,) = [one for one in output.findings if one.code == code]
    return found


def codes(output):
    return {one.code for one in output.findings}
