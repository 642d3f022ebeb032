-- One row per year of the horizon: the backtest's errors for peaks, energy and hours.
-- Written by `loadbook backtest`.
create table backtest_load_scores (
    territory varchar,
    scenario varchar,
    horizon_year integer,           -- 1 for months 1-12 after the origin, 2 for months 13-24, and so on
    weather varchar,                -- `normal` or `observed`: what the forecasts were given
    origins integer,                -- Origins scored [count]
    months integer,                 -- Months scored, over all origins [count]
    peak_error_pct double,          -- Mean absolute error of a month's peak [%]
    naive_peak_error_pct double,    -- The same for the month's latest recorded peak [%]
    annual_peak_error_pct double,   -- Mean absolute error of the highest of twelve months' peaks [%]
    peak_bias_pct double,           -- Mean error of a month's peak; above 0 where the forecast was too high [%]
    over_forecast_pct double,       -- Months whose recorded peak was above the forecast; 50 is right [%]
    over_1_in_10_pct double,        -- Months whose recorded peak was above the 1-in-10; 10 is right [%]
    energy_error_pct double,        -- Mean absolute error of a month's net energy for load [%]
    hourly_error_pct double,        -- Mean absolute error of an hour, as a share of mean load [%]
    naive_hourly_error_pct double   -- The same for the last 52 weeks before the origin, repeated [%]
);
