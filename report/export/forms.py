"""The forms: what each holds and how the workbook heads it. Their rows come from `forms.sql`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..equation_statistics import STATISTICS


@dataclass(frozen=True)
class Form:
    name: str
    """Of its query and its file."""
    sheet: str
    title: str
    note: str
    when_empty: str = "There is nothing to show."
    headings: Mapping[str, str] = field(default_factory=dict)
    """The workbook's columns, after those that say which year or hour a row is."""
    across: tuple[str, str] | None = None
    """Instead of `headings`: a column of names, each of which heads a column of the workbook, and the values."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Where a row is not a filing year or an hour of the series: the columns that say what it is."""
    has_total: bool = False
    is_hourly: bool = False


_NO_PEAKS = "There is no peak forecast."
_WHEN = {"peak_month": "Month of the peak", "peak_hour": "Hour beginning"}
_PEAKS = "With losses and modifiers. Forecasts are for 1-in-2 weather."

_PEAK_DAY = {"year": "Calendar year", "season": "Season", "local_time": "Hour beginning, local"}
_PEAK_DAY_NOTE = "The highest day of each season in the hourly forecast, with losses."

FORMS = (
    Form(
        "form_1_1a",
        "Form 1.1a",
        "Retail sales by class, GWh",
        "Billed sales to bundled and departed customers: history as reported, and the forecast after modifiers.",
        across=("customer_class", "sales_gwh"),
        has_total=True,
    ),
    Form(
        "form_1_1b",
        "Form 1.1b",
        "Bundled sales by class, GWh",
        "Retail sales less direct access, community choice and other departed load.",
        across=("customer_class", "bundled_gwh"),
        has_total=True,
    ),
    Form(
        "form_1_2",
        "Form 1.2",
        "Net energy for load, GWh",
        "Bundled and departed sales add up to retail sales. Those and the next four columns make net energy for load.",
        headings={
            "bundled_gwh": "Bundled",
            "direct_access_gwh": "Direct access",
            "cca_gwh": "Community choice",
            "other_departed_gwh": "Other departed",
            "retail_gwh": "Retail sales",
            "unbilled_change_gwh": "Change in unbilled",
            "distribution_loss_gwh": "Distribution losses",
            "transmission_loss_gwh": "Transmission losses",
            "unaccounted_gwh": "Unaccounted for",
            "net_energy_for_load_gwh": "Net energy for load",
        },
    ),
    Form(
        "form_1_3",
        "Form 1.3",
        "Bundled customers' peak demand, MW",
        f"In the hour of the area's peak, and in bundled load's own highest hour. {_PEAKS}",
        _NO_PEAKS,
        {
            "bundled_peak_mw": "Bundled peak",
            **_WHEN,
            "bundled_own_peak_mw": "Bundled load's own peak",
            "bundled_own_peak_month": "Its month",
            "bundled_own_peak_hour": "Its hour beginning",
        },
    ),
    Form(
        "form_1_4",
        "Form 1.4",
        "Distribution area peak demand, MW",
        _PEAKS,
        _NO_PEAKS,
        {"bundled_peak_mw": "Bundled", "unbundled_peak_mw": "Unbundled", "peak_mw": "Area peak", **_WHEN},
    ),
    Form(
        "form_1_5",
        "Form 1.5",
        "Peak demand by weather case, MW",
        "The distribution area's peak. Weather alone takes it above the 1-in-N figure once in N years, on average.",
        _NO_PEAKS,
        {
            "actual_mw": "Actual",
            "normalised_mw": "Actual in 1-in-2 weather",
            **{f"peak_1_in_{years}_mw": f"1-in-{years}" for years in (2, 5, 10, 20)},
        },
    ),
    Form(
        "form_1_6a",
        "Form 1.6a",
        "Hourly load, MW",
        "With losses. The split of recorded hours is an estimate. Territories are added in the hours that all have.",
        "There is no hourly load.",
        {
            "basis": "Basis",
            "flag": "Fault in the record",
            "bundled_mw": "Bundled",
            "unbundled_mw": "Unbundled",
            "wholesale_mw": "Wholesale",
            "total_mw": "Total",
        },
        is_hourly=True,
    ),
    Form(
        "form_1_6b",
        "Form 1.6b",
        "Hourly load by territory, MW",
        "Bundled, unbundled and wholesale load together: recorded up to the last sales month, and then forecast.",
        "It needs hourly load and more than one territory.",
        across=("territory", "total_mw"),
        is_hourly=True,
    ),
    Form(
        "form_2_1",
        "Form 2.1",
        "Economic and demographic drivers",
        "Means of the monthly values, each in its input's unit. Italics are extended by a rule in the settings.",
        "There are no drivers.",
        across=("series", "value"),
    ),
    Form(
        "form_2_2",
        "Form 2.2",
        "Average price by class, nominal cents per kWh",
        "Bundled revenue over bundled sales. A price outlook that is given as a driver is in Form 2.1.",
        "The sales have no revenue.",
        across=("customer_class", "price_cents_per_kwh"),
    ),
    Form(
        "form_2_3",
        "Form 2.3",
        "Customers by class",
        "Means of the monthly counts, bundled and departed together.",
        across=("customer_class", "customers"),
        has_total=True,
    ),
    Form(
        "form_4_equations",
        "Form 4 equations",
        "Equations and their statistics",
        "Statistics are of the fit to history, in the units of each equation's target.",
        headings={
            "equation": "Equation",
            "target": "Target",
            "formula": "Terms",
            "method": "Method",
            "sample_start": "First month",
            "sample_end": "Last month",
            **STATISTICS,
        },
    ),
    Form(
        "form_4_terms",
        "Form 4 terms",
        "Coefficients of the equations",
        "A term without a coefficient was dropped. Elasticities are at the sample's means.",
        headings={
            "equation": "Equation",
            "term": "Term",
            "coefficient": "Coefficient",
            "standard_error": "Standard error",
            "t_statistic": "t",
            "p_value": "p",
            "term_mean": "Mean",
            "elasticity": "Elasticity",
        },
    ),
    Form(
        "modifiers",
        "Modifiers",
        "Load modifiers, GWh",
        "What each adds to the regressions in the forecast months. They are already in the sales of Form 1.1a.",
        "There are no modifiers.",
        across=("layer", "energy_gwh"),
        has_total=True,
    ),
    Form(
        "normalisation",
        "Normalisation",
        "Weather-normalised sales by month",
        "Billed sales plus the two adjustments are normalised sales. Degree days are in °F, for the days billed.",
        "This release holds no normalised sales.",
        {
            "hdd": "Actual heating degree days",
            "normal_hdd": "Normal heating degree days",
            "cdd": "Actual cooling degree days",
            "normal_cdd": "Normal cooling degree days",
            "billing_days": "Days billed",
            "normal_billing_days": "Normal days billed",
            "sales_mwh": "Billed sales, MWh",
            "weather_adjustment_mwh": "Weather adjustment, MWh",
            "billing_days_adjustment_mwh": "Read-date adjustment, MWh",
            "normalised_mwh": "Normalised sales, MWh",
        },
        labels={"customer_class": "Class", "region": "Region", "month": "Revenue month"},
    ),
    Form(
        "normalised_sales",
        "Normalised sales",
        "Weather-normalised sales by class, GWh",
        "History in normal weather with meters read on their average dates, and then the forecast of Form 1.1a.",
        "This release holds no normalised sales.",
        across=("customer_class", "normalised_gwh"),
        has_total=True,
    ),
    Form(
        "revenue",
        "Revenue",
        "Revenue by class, thousands of nominal dollars",
        "As billed, and then at stated rates or else the latest year's average price. A blank has no price.",
        "There are no rates, and the sales have no revenue.",
        across=("customer_class", "revenue_thousand_usd"),
        has_total=True,
    ),
    Form(
        "allocators",
        "Allocators",
        "Class peaks and their shares",
        "In 1-in-2 weather, with losses. A basis other than load_research is assumed from the class's sector.",
        "There is no whole year of class peaks.",
        {
            "basis": "Basis",
            **{f"cp{months}_mw": f"{months} CP, MW" for months in (1, 4, 12)},
            "ncp_mw": "NCP, MW",
            "energy_pct": "Energy, %",
            **{f"cp{months}_pct": f"{months} CP, %" for months in (1, 4, 12)},
            "ncp_pct": "NCP, %",
            "cp_load_factor": "CP load factor",
            "ncp_load_factor": "NCP load factor",
        },
        labels={"year": "Calendar year", "customer_class": "Class"},
    ),
    Form(
        "peak_day_classes",
        "Peak day by class",
        "Load on the peak days by class, MW",
        _PEAK_DAY_NOTE,
        "There is no hourly forecast.",
        across=("customer_class", "load_mw"),
        labels=_PEAK_DAY,
        has_total=True,
    ),
    Form(
        "peak_day_uses",
        "Peak day by use",
        "Load on the peak days from base, cooling, heating and modifiers, MW",
        _PEAK_DAY_NOTE,
        "There is no hourly forecast.",
        across=("part", "load_mw"),
        labels=_PEAK_DAY,
        has_total=True,
    ),
    Form(
        "ranges",
        "Ranges",
        "Percentiles of the simulated futures",
        "That percent of the futures are below each figure. Percentiles of different years do not add up.",
        "This release holds no ranges for a whole year.",
        {f"percentile_{level}": f"{level}%" for level in (5, 10, 25, 50, 75, 90, 95)},
        labels={"measure": "Measure", "year": "Calendar year"},
    ),
    Form(
        "large_loads",
        "Large loads",
        "The interconnection queue by stage, MW at the meter",
        "Counted demand is what the forecast adds: each site once, at its stage's probability, delay, ramp and use.",
        "There is no queue of large loads.",
        {
            "requests": "Requests",
            "requested_mw": "Requested",
            "in_service_mw": "In the bills already",
            "counted_mw": "Counted",
            "flexible_mw": "Flexible at the peak",
        },
        labels={"year": "Calendar year", "stage": "Stage"},
    ),
)
