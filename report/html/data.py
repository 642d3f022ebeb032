"""A release's tables as arrays. Each query runs once, for all territories, when a section first asks for it."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as arrow
from duckdb import DuckDBPyConnection

from ...common.names import BASE_SCENARIO
from ...warehouse.connect import shed_cache
from ...warehouse.summary import over_ranked_findings
from ..named_queries import named_queries

ASSETS = Path(__file__).parent / "assets"

_QUERIES = named_queries(ASSETS / "queries.sql")
_QUERIES["findings"] = over_ranked_findings(_QUERIES["findings"])
_LEAST_MWH_A_YEAR_IN_GWH = 100_000

Row = dict[str, Any]
Series = dict[str, np.ndarray]
"""Columns of floats, with NaN for null, in the order of the whole numbers under `step`."""


class Queries:
    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection = connection
        self._rows: dict[str, dict[str, list[Row]]] = {}
        self._packed: dict[str, dict[str, pa.Table]] = {}
        self._series: dict[str, dict[str, dict[str, Series]]] = {}

    def rows(self, query: str) -> dict[str, list[Row]]:
        """By territory."""
        if query not in self._rows:
            result = self._connection.execute(_QUERIES[query])
            names = [column[0] for column in result.description]
            self._rows[query] = grouped([dict(zip(names, row, strict=True)) for row in result.fetchall()], "territory")
        return self._rows[query]

    def rows_of(self, query: str, territory: str) -> list[Row]:
        """Only the territory at hand is unpacked: a large portfolio's rows take gigabytes as Python objects."""
        if query in self._rows:
            return self._rows[query].get(territory, [])
        if query not in self._packed:
            table = self._read(_QUERIES[query])
            names = table["territory"].combine_chunks().dictionary_encode()
            places = names.indices.to_numpy()
            table, counts = table.take(np.argsort(places, kind="stable")), np.bincount(places)
            slices = map(table.slice, (np.cumsum(counts) - counts).tolist(), counts.tolist())
            self._packed[query] = dict(zip(names.dictionary.to_pylist(), slices, strict=True))
        own = self._packed[query].get(territory)
        return [] if own is None else own.to_pylist()

    def series(self, query: str) -> dict[str, dict[str, Series]]:
        """By territory and name."""
        if query not in self._series:
            self._series[query] = self._read_series(query)
        return self._series[query]

    def _read(self, sql: str) -> pa.Table:
        table = self._connection.sql(sql).to_arrow_table()
        shed_cache(self._connection)
        return table

    def _read_series(self, query: str) -> dict[str, dict[str, Series]]:
        table = self._read(f"from ({_QUERIES[query]}) order by territory, name, step")
        if not table.num_rows:
            return {}
        territory, name = table["territory"], table["name"]
        differs = [arrow.not_equal(key[1:], key[:-1]).to_numpy().astype(bool) for key in (territory, name)]  # pyright: ignore[reportAttributeAccessIssue]
        edges = [0, *(np.flatnonzero(differs[0] | differs[1]) + 1).tolist(), table.num_rows]
        columns = {column: table[column].to_numpy().astype(float) for column in table.column_names[3:]}
        columns["step"] = table["step"].to_numpy()
        found: dict[str, dict[str, Series]] = {}
        for start, stop in pairwise(edges):
            own = found.setdefault(territory[start].as_py(), {})
            own[name[start].as_py()] = {column: values[start:stop] for column, values in columns.items()}
        return found

    def territories(self) -> list["Territory"]:
        return [Territory(self, rows[0]) for rows in self.rows("territories").values()]


class Territory:
    """One territory's series on a grid of whole calendar years, so that a partial year sums to NaN."""

    def __init__(self, tables: Queries, row: Row) -> None:
        self._tables = tables
        self.name: str = row["territory"]
        self.last_actual: int = row["last_actual"]
        self.horizon_months: int = row["horizon_months"]
        self.years = np.arange(row["first_year"], (self.last_actual + self.horizon_months) // 12 + 1)
        self.months = np.arange(12 * self.years[0], 12 * self.years[-1] + 12)
        self.sales_mwh = annual(self.monthly("totals", "sales_mwh"))
        is_large = 12 * np.nanmean(self.monthly("totals", "sales_mwh")) >= _LEAST_MWH_A_YEAR_IN_GWH
        self.unit, self.per_mwh = ("GWh", 0.001) if is_large else ("MWh", 1.0)

    def rows(self, query: str) -> list[Row]:
        return self._tables.rows_of(query, self.name)

    def series(self, query: str) -> dict[str, Series]:
        return self._tables.series(query).get(self.name, {})

    def monthly(self, query: str, column: str, name: str = BASE_SCENARIO) -> np.ndarray:
        return on_grid(self.series(query).get(name), column, self.months)

    def energy(self, query: str, column: str, name: str = BASE_SCENARIO) -> np.ndarray:
        """By month, in `unit`."""
        return self.monthly(query, column, name) * self.per_mwh

    def peaks_mw(self, column: str = "1-in-2", scenario: str = BASE_SCENARIO) -> np.ndarray:
        """By year."""
        return on_grid(self.series("annual_peaks").get(scenario), column, self.years)

    def said(self, *codes: str) -> list[str]:
        """The messages of the base forecast's findings with these codes."""
        own = [row for row in self.rows("findings") if row["flow"] == "forecast" and row["scenario"] == BASE_SCENARIO]
        return [row["message"] for code in codes for row in own if row["code"] == code]

    def at(self, by_year: np.ndarray, year: int) -> float:
        return float(by_year[year - self.years[0]]) if self.years[0] <= year <= self.years[-1] else np.nan

    @property
    def first_forecast_year(self) -> int:
        """The first with any forecast month."""
        return (self.last_actual + 1) // 12

    @cached_property
    def whole_years(self) -> list[int]:
        return self.years[np.isfinite(self.sales_mwh)].tolist()

    @cached_property
    def actual_years(self) -> list[int]:
        return [year for year in self.whole_years if year < self.first_forecast_year]

    @cached_property
    def forecast_years(self) -> list[int]:
        """Those that are forecast from January to December."""
        return [year for year in self.whole_years if 12 * year > self.last_actual]

    @cached_property
    def key_years(self) -> list[int]:
        """The columns of a table: the last actual year, one that is part actual, and a few of the forecast."""
        mixed = [year for year in self.whole_years if year not in self.actual_years + self.forecast_years]
        return self.actual_years[-1:] + mixed + milestones(self.forecast_years)

    def year_label(self, year: int) -> str:
        if year < self.first_forecast_year:
            return f"{year} actual"
        return f"{year} part actual" if 12 * year <= self.last_actual else str(year)


def grouped(rows: list[Row], column: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return dict(groups)


def on_grid(series: Series | None, column: str, steps: np.ndarray) -> np.ndarray:
    """The column at each of the consecutive `steps`, or NaN."""
    values = np.full(len(steps), np.nan)
    if series is not None:
        places = series["step"] - steps[0]
        inside = (places >= 0) & (places < len(steps))
        values[places[inside]] = series[column][inside]
    return values


def annual(by_month: np.ndarray) -> np.ndarray:
    """Sums, which are NaN for a year that lacks a month."""
    return by_month.reshape(-1, 12).sum(axis=1)


def milestones(years: list[int], most: int = 7, leading: int = 2) -> list[int]:
    """The first few, the last, and round years between them."""
    for every in (1, 2, 5, 10, 20):
        chosen = sorted({*years[:leading], *(year for year in years if year % every == 0), *years[-1:]})
        if len(chosen) <= most:
            return chosen
    return [years[0], years[-1]]


def growth_pct(first: float, last: float, years: int) -> float:
    """Compound, a year."""
    return 100 * ((last / first) ** (1 / years) - 1) if years > 0 and first > 0 and last > 0 else np.nan
