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
    has_total: bool = False
    is_hourly: bool = False


_NO_PEAKS = "There is no peak forecast."
_WHEN = {"peak_month": "Month of the peak", "peak_hour": "Hour beginning"}
_PEAKS = "With losses and modifiers. Forecasts are for 1-in-2 weather."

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
        f"In the hour of the area's peak, at the month's bundled share of energy. {_PEAKS}",
        _NO_PEAKS,
        {"bundled_peak_mw": "Bundled peak", **_WHEN},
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
        "With losses, split at the month's bundled share. Territories are added in the hours that all of them have.",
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
)
