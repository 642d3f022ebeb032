"""One scenario of a release, by calendar or fiscal year, ready to be written out."""

import calendar
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from ...common.errors import InputError
from ...common.names import lookup, suggest
from ...warehouse.releases import Release
from ...warehouse.schema import literal
from ..named_queries import named_queries
from .forms import Form

DISCLAIMER = "Organised like the California Energy Commission's demand forecast forms. It is not the official template."

_QUERIES = named_queries(Path(__file__).with_name("forms.sql"))


class Filing:
    def __init__(
        self, connection: DuckDBPyConnection, release: Release, years: str, scenario: str, territory: str | None
    ) -> None:
        self.connection, self.manifest = connection, release.manifest
        if not self.manifest.last_actual:
            raise InputError(f"Release {release.id} holds no forecast. Publish one with `loadbook run`.")
        if years not in ("calendar", "fiscal"):
            raise InputError(f"Years are `calendar` or `fiscal`, not `{years}`.")
        self.scenario = _chosen("scenario", scenario, self.manifest.scenarios, release)
        known = list(self.manifest.last_actual)
        self.territories = known if territory is None else [_chosen("territory", territory, known, release)]
        self.name, fiscal_start = connection.execute("select name, fiscal_year_start from release").fetchall()[0]
        self.first_month: int = fiscal_start if years == "fiscal" else 1
        connection.execute(f"set timezone = {literal(self.manifest.timezone)}")
        connection.execute(f"set variable first_month = {self.first_month}")
        connection.execute(
            "create temp table chosen as select unnest(?) as territory, ? as scenario",
            [self.territories, self.scenario],
        )
        connection.execute(_QUERIES["setup"])

    def table(self, form: Form) -> pa.Table:
        return self.connection.sql(_QUERIES[form.name]).to_arrow_table()

    def count(self, form: Form) -> int:
        return self.connection.sql(f"select count(*) from ({_QUERIES[form.name]})").fetchall()[0][0]

    @property
    def years(self) -> str:
        if self.first_month == 1:
            return "Calendar years"
        first, last = calendar.month_name[self.first_month], calendar.month_name[self.first_month - 1]
        return f"Fiscal years, {first} to {last}, numbered by the year in which they end"

    def about(self) -> dict[str, str]:
        """What a reader needs in order to trace the figures to their release."""
        manifest = self.manifest
        observed = "Observed past the last bill: a test of the models, and not a forecast"
        last_months = sorted({manifest.last_actual[name] for name in self.territories})
        facts = {
            "Name": self.name,
            "Layout": DISCLAIMER,
            "Release": manifest.id,
            "Forecast made by release": manifest.forecast_release,
            "Published": manifest.published_at,
            "Scenario": self.scenario,
            "Territories": self.territories[0] if len(self.territories) == 1 else f"All {len(self.territories)}",
            "Last sales month": " to ".join(dict.fromkeys([last_months[0], last_months[-1]])),
            "Weather": observed if manifest.weather == "observed" else "Normal in the forecast",
            "Years": self.years,
            "Time zone": manifest.timezone,
        }
        return facts


def _chosen(kind: str, name: str, known: list[str], release: Release) -> str:
    found = name if name in known else lookup({each: each for each in known}, name)
    if found is None:
        raise InputError(f"Release {release.id} has no {kind} `{name}`. {suggest(name, known)}")
    return found
