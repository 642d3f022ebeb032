"""Columns that the `sales` suite judges. Its JSON says what each one means."""

import numpy as np
import pandas as pd

from ...common.sectors import guess_sector
from ...models.sales.off_season import off_season
from ...project.settings import ForecastSettings
from .arrays import Columns, by_group, log_of_positive, median, run_lengths, shifted, values, window
from .grid import SalesGrid
from .newest import feed_slips
from .prices import price_columns
from .sizes import FEW_CUSTOMERS, size_columns
from .transfers import transfers
from .units import sales_scale

_EXPLAINED_BY_A_TRANSFER = (
    *("history_months", "months_behind", "unpaired_mwh", "share_of_usual", "level_ratio", "reclassified", "rebill"),
    *("customer_change", "billed_share", "swing", "months_unchanged", "given_revenue_usd"),
)


def sales_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    series = SalesGrid(frame, ["territory", "customer_class", "region"])
    totals = SalesGrid(frame, ["territory"])
    moved, negative = transfers(series), series.sales < 0
    scale = sales_scale(series, *moved.amounts)
    columns = {
        "given_mwh": values(frame, "sales_mwh"),
        "given_revenue_usd": values(frame, "revenue_usd"),
        "month_mwh": series.on_rows(series.sales),
        "usual_mwh": series.on_rows(series.usual),
        "month_customers": series.on_rows(series.customers),
        "scale": series.on_rows(scale),
        "other_unit": series.once(scale != 1),
        "negative_months": series.once(
            np.maximum(run_lengths(negative), 2 * run_lengths(series.in_all_classes(negative)))
        ),
        **moved.columns,
        **feed_slips(series, scale != 1),
        **_history(series, totals),
        **_odd_months(series),
        **_customers(series),
        **_whole_size(series),
        **price_columns(series),
        **_reclassified(series),
        **_last_month(series, totals),
        **size_columns(series),
    }
    is_explained = series.on_rows(moved.explained) == 1
    return columns | {name: np.where(is_explained, np.nan, columns[name]) for name in _EXPLAINED_BY_A_TRANSFER}


def _history(series: SalesGrid, totals: SalesGrid) -> Columns:
    def months_missing_before(grid: SalesGrid, months_due: np.ndarray) -> np.ndarray:
        latest = shifted(np.fmax.accumulate(np.where(grid.known, months_due, np.nan), axis=1), -1)
        return np.where(grid.known, months_due - latest - 1, np.nan)

    first = series.in_territory(series.known.argmax(axis=1), np.minimum)
    last = series.in_territory(series.last, np.maximum)
    due = np.cumsum(~off_season(series.known, first, last), axis=1)
    rows = np.arange(len(due))
    has_stopped = due[rows, last] > due[rows, series.last]
    adrift = months_missing_before(totals, np.arange(totals.shape[1]))
    months_left = np.cumsum(totals.known[:, ::-1], axis=1)[:, ::-1]
    months_given = totals.known.sum(axis=1)
    longest = np.where(np.arange(len(months_given)) == months_given.argmax(), months_given, np.nan)
    return {
        "longest_history_months": totals.once(totals.at_end(longest)),
        "history_months": series.once(series.at_end(series.known.sum(axis=1))),
        "months_missing": series.once(months_missing_before(series, due)),
        "months_adrift": totals.once(np.where(months_left <= 3, adrift, np.nan)),
        "months_behind": series.once(series.at_end(np.where(has_stopped, last - series.last, 0))),
    }


def _odd_months(grid: SalesGrid) -> Columns:
    share = grid.sales / grid.usual
    cancelled = share < 0.25
    rebill = cancelled & ((shifted(share, 1) > 1.5) | (shifted(share, -1) > 1.5))
    in_pair = rebill | ((share > 1.5) & ((shifted(rebill * 1.0, 1) == 1) | (shifted(rebill * 1.0, -1) == 1)))
    beyond_swings = np.abs(log_of_positive(share)) > 4 * grid.swing[:, None]
    step = _lasting_step(grid.adjusted)
    return {
        "rebill": grid.once(in_pair),
        "unpaired_mwh": grid.once(np.where(in_pair, np.nan, grid.sales)),
        "share_of_usual": grid.once(np.where(beyond_swings & ~in_pair, share, np.nan)),
        "level_ratio": grid.once(np.exp(np.where(np.abs(step) > 3 * grid.swing[:, None], step, np.nan))),
        "swing": grid.once(grid.at_end(grid.swing)),
    }


def _lasting_step(logs: np.ndarray) -> np.ndarray:
    """The median of six months over that of the six before, in the month that moved most that way. Else NaN."""
    ahead = window(logs, 0, 5)
    step = median(ahead) - median(window(logs, -6, -1))
    change = logs - shifted(logs, -1)
    largest = np.fmax.reduce(window(change, -3, 3) * np.sign(step)[..., None], axis=-1)
    is_step = (change * np.sign(step) >= np.maximum(largest, np.abs(step) / 2)) & (np.isfinite(ahead).sum(axis=-1) >= 3)
    return np.where(is_step, step, np.nan)


def _customers(grid: SalesGrid) -> Columns:
    before = shifted(grid.customers, -1)
    moved = np.abs(grid.customers - before)
    same = run_lengths(moved == 0)
    return {
        "customers_before": grid.on_rows(before),
        "customer_change": grid.once(np.where((moved >= 10) & (before > 0), moved / before, np.nan)),
        "months_unchanged": grid.once(grid.at_end(same[np.arange(len(same)), grid.last] + 1)),
        "customers_billed": grid.once(np.where(grid.sales > 0, np.nan_to_num(grid.customers), np.nan)),
    }


def _whole_size(grid: SalesGrid) -> Columns:
    """Sales that are in a wrong unit throughout have no step to show it, only what they come to a home or a dollar."""
    names = grid.frame["customer_class"]
    is_homes = np.zeros(grid.shape[0], dtype=bool)
    is_homes[grid.group] = names.isin([name for name in names.unique() if guess_sector(name) == "residential"])
    sales = np.where(grid.sales > 0, grid.sales, np.nan)
    homes = np.where(is_homes[:, None] & (grid.customers >= FEW_CUSTOMERS), grid.customers, np.nan)
    revenue = np.where(grid.revenue > 0, grid.revenue, np.nan)
    return {
        "home_kwh_a_year": grid.once(grid.at_end(12_000 * median(sales / homes))),
        "cents_per_kwh": grid.once(grid.at_end(median(revenue / sales) / 10)),
    }


def _reclassified(grid: SalesGrid) -> Columns:
    """A lasting step in customers or sales that another series of the territory mirrors in the same month."""

    def mirrored(logs: np.ndarray, least: np.ndarray | float) -> np.ndarray:
        before, after = np.exp(median(window(logs, -6, -1))), np.exp(median(window(logs, 0, 5)))
        moved = np.where(np.abs(after / before - 1) > 0.03, after - before, 0)
        gained, lost = (grid.in_territory(np.maximum(sign * moved, 0), np.add) for sign in (1, -1))
        larger = np.maximum(gained, lost)
        takes_part = (np.minimum(gained, lost) > larger / 2) & (np.abs(moved) > larger / 3)
        return takes_part & grid.in_territory(takes_part & (np.abs(_lasting_step(logs)) > least), np.logical_or)

    in_customers = mirrored(log_of_positive(np.where(grid.customers >= 50, grid.customers, np.nan)), 0.1)
    in_sales = mirrored(grid.adjusted, np.maximum(0.25, 4 * grid.swing[:, None]))
    return {"reclassified": grid.once(in_customers | in_sales)}


def _last_month(series: SalesGrid, totals: SalesGrid) -> Columns:
    """The share of the territory's last month that seems to be billed, where that is clearly not all of it."""
    is_last = series.month == series.in_territory(series.last, np.maximum)[series.group]
    # A series with no sales in that month says nothing of how fully the others are billed.
    is_absent = (series.last < series.in_territory(series.last, np.maximum))[series.group]
    if is_absent.any():
        amounts = {name: np.where(is_absent, np.nan, values(series.frame, name)) for name in ("sales_mwh", "customers")}
        totals = SalesGrid(series.frame.assign(**amounts), ["territory"])
    share = np.fmin(_billed_share(totals, swings=3), _billed_share(series, swings=6))
    columns = {}
    if "cycle" in series.frame:
        cycles = series.cycles
        # A small class may have a different number of cycles each month. Bimonthly ones repeat every other month.
        steady = (shifted(cycles, -1) == shifted(cycles, -3)) & (shifted(cycles, -2) == shifted(cycles, -4))
        fewest_before = np.where(steady, np.fmin.reduce(window(cycles, -6, -1), axis=-1), np.nan)
        fewest_after = np.fmin.reduce(window(cycles, 1, 6), axis=-1)
        columns["cycles_missing"] = series.once(np.minimum(fewest_before, fewest_after) - cycles)
        columns["cycles_unbilled"] = np.where(is_last, series.on_rows(fewest_before - cycles), np.nan)
    blanks = by_group(np.isnan(values(series.frame, "sales_mwh")), series.cell, "sum")
    columns["blank_parts"] = np.where(series.on_rows(series.known) == 1, blanks, np.nan)
    return columns | {"billed_share": np.where(is_last, share, np.nan)}


def _billed_share(grid: SalesGrid, swings: float) -> np.ndarray:
    """Sales over the lower of the last 3 and the last 12 months' level, in season, on each row. NaN unless it is
    `swings` standard deviations short, or customers are short too."""
    level = np.fmin(median(window(grid.adjusted, -3, -1)), median(window(grid.adjusted, -12, -1)))
    share = grid.sales / np.exp(level + np.nan_to_num(grid.season))
    spread = np.where(np.isnan(grid.season), 0.2, grid.swing[:, None])
    customer_share = grid.customers / np.fmin.reduce(window(grid.customers, -3, -1), axis=-1)
    clearly_short = (share < np.exp(-np.maximum(swings * spread, 0.06 * swings))) | (customer_share < 0.85)
    return grid.on_rows(np.where(clearly_short & ~_nothing_due(grid), np.maximum(share, 0), np.nan))


def _nothing_due(grid: SalesGrid) -> np.ndarray:
    """Months that had no sales in most of the last three years, or that follow two in season with none."""
    out_of_season = median(np.stack([shifted(grid.sales, -12 * years) for years in (1, 2, 3)], axis=-1)) <= 0
    is_silent = (grid.sales == 0) & ~out_of_season
    return out_of_season | (window(is_silent * 1.0, -2, -1) == 1).all(axis=-1)
