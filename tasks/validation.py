"""Tasks of the monthly validation."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING

from ..common.findings import Finding, Output
from ..common.names import fold
from ..project.load import load_settings
from ..project.settings import ForecastSettings
from ..warehouse import schema
from ..warehouse.contents import Contents, build_addition
from ..warehouse.releases import Release
from ..warehouse.store import Part, Store, Tables
from ..warehouse.stored_forecast import StoredTables

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def compare_with_forecast(
    settings: ForecastSettings, territory: str, inputs: Tables, against: Release, today: datetime.date
) -> Output:
    from ..steps.explain.rates import rates_for_variances
    from ..steps.validation.verdict import validate_territory

    then = next((name for name in against.manifest.last_actual if fold(name) == fold(territory)), None)
    if then is None:
        message = f"Release {against.id} has no forecast for this territory, so its bills were not validated."
        return Output(findings=[Finding("territory_not_forecast", message)])
    stored, stored_inputs = StoredTables(against, then), StoredTables(against, then, prefix="input_")
    stored_settings = load_settings(against.folder).resolve(then)
    output = validate_territory(settings, inputs, stored, stored_inputs, stored_settings, today)
    if settings.rates.given() and not stored_settings.rates.given() and "forecast_validation" in output.tables:
        output.add(rates_for_variances(settings.rates, output.tables["forecast_validation"], stored))
    return output


def record_validation(
    store: Store,
    contents: Contents,
    carried: Release,
    replaced: list[str],
    sales: dict[str, Tables],
    forecasts: list[Release],
    against: Release,
) -> Part:
    """The current release with this validation, and every past forecast beside what was billed."""
    from ..warehouse import build

    def finish(connection: DuckDBPyConnection) -> None:
        _price_variances(connection, against, list(sales))
        connection.execute("create temp table latest_sales as from input_sales limit 0")
        pieces = [
            build.Piece("latest_sales", name, "", store.path(own.digests["sales"])) for name, own in sales.items()
        ]
        build.load(connection, pieces, "normal")
        for release in forecasts:  # The rows of forecasts that were since pruned stay as they are.
            connection.execute("delete from forecast_record where forecast_release = ?", [release.id])
            connection.execute(
                f"insert into forecast_record by name {schema.statement('forecast_record')}",
                {"release": release.id, "path": schema.exact_path(release.table("retail_sales"))},
            )

    return build_addition(store, contents, carried, replaced, finish)


def _price_variances(connection: DuckDBPyConnection, against: Release, territories: list[str]) -> None:
    from ..warehouse.connect import open_parquet

    ((last_month,),) = connection.execute("select max(month) from forecast_validation").fetchall()
    with open_parquet(against) as stored:
        prices = stored.execute(schema.statement("forecast_prices"), {"last_month": last_month}).df()
    spelled = {fold(name): name for name in territories}
    today = {then: spelled.get(fold(then), then) for then in against.manifest.last_actual}
    if len(prices):
        connection.register("forecast_prices", prices.assign(territory=prices["territory"].map(today)))
        connection.execute(schema.statement("price_variances"))
