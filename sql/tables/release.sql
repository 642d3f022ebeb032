-- One row: the release that this warehouse belongs to.
create table release (
    release varchar,           -- Its id, which is the name of its folder
    kind varchar,              -- `forecast`, `validation` or `backtest`
    published_at timestamptz,  -- When it was published
    forecast_release varchar,  -- The release that made the forecast tables; itself, for a forecast
    weather_basis varchar,
    name varchar,              -- The project's name
    timezone varchar,          -- The project's IANA time zone
    fiscal_year_start integer  -- The first month of the fiscal year, 1-12
);
